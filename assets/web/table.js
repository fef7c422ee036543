// Cells are changed in place. That is fast, and a field that is being typed in keeps its text.

// Its tick comes from the server, which may refuse it.
function tickBox(send) {
  const box = h("input", {type: "checkbox"})
  box.onclick = (event) => {
    send(box.checked)
    event.preventDefault()
  }
  return box
}

function fill(td, given, [label, style, letters], send) {
  const cell = typeof given === "string" ? {text: given} : given
  const key = JSON.stringify([cell, label, style, letters])
  if (td.shown === key) return
  td.shown = key
  td.className = [style, toned(cell.tone), cell.pick && "pick", cell.bar && "bar"].filter(Boolean).join(" ")
  td.title = cell.tip ?? (style || cell.text.length < 24 ? "" : cell.text)
  td.style.setProperty("--shade", Math.abs(cell.shade ?? 0))
  td.style.setProperty("--tint", cell.shade < 0 ? "#e4572e" : "#2a8fd0")
  td.style.setProperty("--bar", Math.max(cell.bar ?? 0, 0))
  if (cell.edit === "text") {
    if (td.firstChild?.type !== "text") td.replaceChildren(field("", label, send))
    td.firstChild.ariaLabel = label
    td.firstChild.style.cssText = letters ? `width: ${letters > 7 ? "100%" : 0}; min-width: ${letters + 2}ch; text-align: left` : ""
    showValue(td.firstChild, cell.text)
  } else if (cell.edit !== undefined) {
    if (td.firstChild?.type !== "checkbox") td.replaceChildren(tickBox(send))
    Object.assign(td.firstChild, {checked: cell.edit, ariaLabel: label})
  } else if (cell.colour) {
    const swatch = h("i", {className: "mark box"})
    swatch.style.color = cell.colour
    td.replaceChildren(swatch, cell.text)
  } else {
    td.textContent = cell.text
  }
}

// Of the elements that match `selector`, one is a stop of the Tab key, and the arrow keys lead to the others.
// Gives the function to call when they have changed.
function oneStop(parent, selector) {
  const all = () => [...parent.querySelectorAll(selector)]
  const mark = () => {
    const own = all()
    const stop = own.find((one) => one.matches(":focus")) ?? own.find((one) => one.matches(".current")) ?? own[0]
    for (const one of parent.querySelectorAll("[tabindex='0']")) one.tabIndex = -1
    for (const one of own) one.tabIndex = one === stop ? 0 : -1
  }
  parent.addEventListener("focusin", mark)
  parent.addEventListener("keydown", (event) => {
    const step = {ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1}[event.key]
    if (!step || event.altKey || !event.target.matches(selector)) return
    const column = (element) => element.closest("td, th")?.cellIndex
    const upright = ["ArrowUp", "ArrowDown"].includes(event.key)
    const line = all().filter((one) => !upright || column(one) === column(event.target))
    line[line.indexOf(event.target) + step]?.focus()
    event.preventDefault()
  })
  return mark
}

function render({model}) {
  const [head, body] = [h("tr"), h("tbody")]
  const send = sender(model)
  const place = (td) => ({row: td.parentNode.sectionRowIndex, column: td.cellIndex, name: td.parentNode.key})
  const pick = ({target}) => {
    const td = target.closest("td") ?? target.cells?.[0]
    if (td && target.tagName !== "INPUT" && td.closest(".pick")) send("pick", place(td))
  }
  body.onclick = (event) => {
    // The second half of a double click would answer a question that the first half has only just raised.
    if (event.detail < 2) pick(event)
  }
  body.addEventListener("keydown", (event) => {
    if (event.key === "Enter") pick(event)
  })

  const stops = [oneStop(head, "button"), oneStop(body, ".pick")]

  let timer
  const filter = h("input", {type: "search", placeholder: "Filter by name", ariaLabel: "Filter"})
  filter.oninput = () => {
    clearTimeout(timer)
    timer = setTimeout(() => send("filter", {text: filter.value}), 150)
  }
  const turn = (step, text, ariaLabel) => h("button", {ariaLabel, onclick: () => send("page", {step})}, text)
  const [count, back, next] = [h("span"), turn(-1, "‹", "Previous rows"), turn(1, "›", "Next rows")]
  const foot = h("div", {className: "foot"}, filter, count, back, next)

  const scroll = h("div", {className: "scroll"}, h("table", {}, h("thead", {}, head), body))
  scroll.onscroll = () => scroll.classList.toggle("more", scroll.scrollWidth - scroll.scrollLeft > scroll.clientWidth + 2)
  const sizes = new ResizeObserver(scroll.onscroll)
  for (const element of [scroll, scroll.firstChild]) sizes.observe(element)

  const drawHead = part(head, ([columns, sort]) => columns.map(([label, className], column) => {
    const ariaSort = sort?.[0] === column ? (sort[1] ? "ascending" : "descending") : "none"
    return h("th", {className, ariaSort}, explaining(h("button", {onclick: () => send("sort", {column})}, label), label))
  }))
  follow(model, ({columns, rows, sort, paged, searched, filtered, span: [first, total]}) => {
    drawHead([columns, sort])
    if (body.matches(":focus-within") || body.querySelector("[aria-invalid]")) {
      arrange(body, rows.map((row) => row.name), () => h("tr")) // The cursor stays with its row, wherever that goes.
    } else {
      resize(body, rows.length, () => h("tr"))
    }
    rows.forEach((row, number) => {
      const tr = body.rows[number]
      tr.key = row.name
      tr.classList.toggle("pick", row.pick)
      tr.classList.toggle("current", row.current)
      resize(tr, columns.length, () => h("td"))
      row.cells.forEach((cell, index) => {
        const td = tr.cells[index]
        fill(td, cell, columns[index], (value, id = null) => send("edit", {...place(td), value, field: id}))
      })
    })
    for (const mark of stops) mark()
    foot.hidden = !paged
    filter.style.visibility = filtered ? "" : "hidden"
    foot.style.order = searched ? -1 : 0
    count.textContent = total ? `${first + 1}–${first + rows.length} of ${total}` : "No row matches"
    back.disabled = first === 0
    next.disabled = first + rows.length >= total
  })
  return h("div", {className: "table"}, scroll, foot, refusalLine(model))
}
