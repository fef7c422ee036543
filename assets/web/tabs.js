export function render({model}) {
  const [tabs, toTop] = [h("nav"), keepPlace()]
  const drawTabs = part(tabs, ([groups, current, errors]) => groups.map(([title, pages]) => {
    const count = `${errors} error${errors > 1 ? "s" : ""}`
    const badge = pages[0] === "quality" && errors > 0 && h("span", {className: "badge"}, count)
    const onclick = () => (toTop(), model.send_msg({do: "page", page: pages[0]}))
    return h("button", {ariaCurrent: pages.includes(current) ? "page" : null, title: pages.join(", "), onclick}, title, badge)
  }))

  // Browsers limit how often the address may change, so it waits for a slider to rest.
  let timer, shownPage
  const keepAddress = (query, page) => {
    clearTimeout(timer)
    timer = setTimeout(() => {
      const turned = shownPage !== undefined && page !== shownPage
      if (`?${query}` !== location.search) history[turned ? "pushState" : "replaceState"](null, "", `?${query}`)
      shownPage = page
    }, 150)
  }
  addEventListener("popstate", () => {
    shownPage = undefined
    model.send_msg({do: "history", query: location.search})
  })

  model.send_msg({do: "window", width: innerWidth})
  follow(model, ({pages, page, workbook, errors, query, busy}) => {
    drawTabs([pages, page, errors])
    if (query !== undefined) keepAddress(query, `${workbook} ${page}`)
    document.documentElement.classList.toggle("busy", Boolean(busy))
  })
  return tabs
}
