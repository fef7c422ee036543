// Bokeh, Panel and Material UI take a second or two to start. Until then, a copy of the page's cards can be read.

function copyOf({component, classes, content, height}, styles) {
  const host = h("div", {className: classes?.join(" ") ?? ""})
  host.style.minHeight = `${height ?? 0}px`
  if (component) {
    const model = {content, on() {}, send_msg() {}}
    // Closed, so that a program that drives the browser finds the live cards only.
    host.attachShadow({mode: "closed"}).append(h("style", {}, styles[component]), loadlens[component]({model}))
  }
  return host
}

async function render(address) {
  const screen = h("div", {className: "first-screen", inert: true})
  let isPast = false
  addEventListener("card-drawn", ({detail: head}) => setTimeout(() => {
    if (!isPast && !head.getRootNode().host?.closest(".first-screen")) {
      isPast = true
      screen.remove()
    }
  }))
  const answer = await fetch(address).then((response) => response.json()).then((own) => own.screen, () => null)
  if (!answer || isPast) return // The live page has it all, and says what is wrong.
  for (const [name, colour] of Object.entries(answer.colours)) screen.style.setProperty(`--mui-palette-${name}`, colour)
  screen.append(h("div", {}, ...answer.cards.map(({style, parts}) => {
    const card = h("div", {}, ...parts.map((own) => copyOf(own, answer.styles)))
    for (const [name, value] of Object.entries(style)) card.style.setProperty(name, value)
    return card
  })))
  document.documentElement.append(screen)
}
