// The next press of Tab then leads into the page, past the other tabs and the sidebar.
function enterPage(from) {
  const root = from.getRootNode()
  const main = root.querySelector("main.main")
  if (!main) return enterPage(root.host)
  main.tabIndex = -1
  main.style.outline = 0
  main.focus()
}

function render({model}) {
  const send = sender(model)
  const tabs = h("nav")
  const signOut = h("a", {hidden: true}, "Sign out")
  const toTop = keepPlace()
  const drawAddress = keepAddress(send)
  const drawTabs = part(tabs, ([groups, current, errors]) => groups.map(([title, pages]) => {
    const tab = h("button", {ariaCurrent: pages.includes(current) ? "page" : null, title: pages.join(", ")}, title)
    if (pages[0] === "quality" && errors > 0) {
      tab.append(h("span", {className: "badge"}, `${errors} error${errors > 1 ? "s" : ""}`))
    }
    tab.onclick = ({detail: clicks}) => {
      toTop()
      if (!clicks) enterPage(tabs)
      send("page", {page: pages[0]})
    }
    return tab
  }))

  const sendWidth = () => send("window", {width: innerWidth, gesture: null})
  let timer
  addEventListener("resize", () => {
    clearTimeout(timer)
    timer = setTimeout(sendWidth, 200)
  })
  sendWidth()
  follow(model, (shown) => {
    drawTabs([shown.pages, shown.page, shown.errors])
    drawAddress(shown)
    signOut.hidden = !shown.logout
    signOut.href = shown.logout ?? ""
    document.documentElement.classList.toggle("beside", Boolean(shown.beside))
    document.documentElement.classList.toggle("busy", Boolean(shown.busy))
  })
  const skip = h("button", {className: "skip", onclick: () => enterPage(tabs)}, "Skip to the page")
  return h("div", {className: "header"}, skip, tabs, signOut)
}
