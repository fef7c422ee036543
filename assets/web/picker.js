// A searchable list in which any of many names are ticked. `change` is given some names, and whether they are now on.

function picker(label, change) {
  const [chips, list] = [h("div", {className: "chips"}), h("div", {className: "list", role: "group", ariaLabel: label})]
  const search = h("input", {type: "text", role: "combobox", ariaLabel: label, spellcheck: false})
  const popup = h("div", {className: "popup"}, list)
  const element = h("div", {className: "picker"}, h("div", {className: "anchor"}, search, popup), chips)
  let [names, chosen] = [[], []]

  const matching = () => names.filter((name) => name.toLowerCase().includes(search.value.trim().toLowerCase()))
  const fill = part(list, (found) => found.length
    ? found.map((name) =>
      h("label", {}, h("input", {type: "checkbox", value: name, onchange: (event) => change([name], event.target.checked)}), name))
    : [h("p", {className: "muted"}, "No name has that in it")])
  const open = (on) => {
    popup.hidden = !on
    search.ariaExpanded = `${on}`
    if (!on) return void (search.value = "")
    fill(matching())
    for (const box of list.querySelectorAll("input")) box.checked = chosen.includes(box.value)
  }
  open(false)
  search.onfocus = search.oninput = search.onclick = () => open(true)
  search.addEventListener("keydown", ({key}) => {
    if (key !== "Enter" || !search.value.trim()) return
    change(matching(), true)
    open(false)
  })
  element.addEventListener("keydown", ({key}) => {
    if (key !== "Escape") return
    search.focus()
    open(false)
  })
  element.addEventListener("focusout", ({relatedTarget}) => {
    if (!element.contains(relatedTarget)) open(false)
  })
  popup.onmousedown = (event) => event.preventDefault() // The search keeps the cursor.

  const drawChips = part(chips, (picked) => [
    ...picked.map((name) => h("button", {className: "chip", title: "Remove", onclick: () => change([name], false)}, `${name} ×`)),
    picked.length > 1 && h("button", {className: "clear", onclick: () => change(picked, false)}, "Clear"),
  ])
  element.draw = (all, ticked) => {
    [names, chosen] = [all, ticked]
    search.placeholder = chosen.length ? `${chosen.length} of ${names.length} ${label.toLowerCase()}` : `All ${label.toLowerCase()}`
    drawChips(chosen)
    if (!popup.hidden) open(true)
  }
  return element
}
