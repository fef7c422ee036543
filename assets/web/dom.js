// Shared by the components. Strings only ever become text nodes, so no name can carry markup into the page.

function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children.filter((child) => child || child === 0))
  return element
}

// Fill `element` from `value`, unless it already shows that.
function part(element, fill) {
  let last
  return (value) => {
    const key = JSON.stringify(value)
    if (key !== last) element.replaceChildren(...fill(value).filter(Boolean))
    last = key
  }
}

// Panel has a style of its own for the class "error".
const toned = (tone) => (tone === "error" ? "fault" : tone)

function follow(model, draw) {
  const redraw = () => model.content !== "{}" && draw(JSON.parse(model.content))
  model.on("content", redraw)
  redraw()
}

// A field that sends its text on Enter or on leaving it. It then shows the server's value, taken or not.
function field(value, label, send) {
  const input = h("input", {type: "text", defaultValue: value, ariaLabel: label, spellcheck: false})
  input.onchange = () => {
    const typed = input.value
    input.value = input.defaultValue
    input.blur()
    send(typed)
  }
  return input
}

function resize(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove()
  while (parent.children.length < count) parent.append(make())
}
