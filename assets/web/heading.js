function control({kind, label, value, choices}, send, upload) {
  const options = (list) => list.map(([key, text]) => h("option", {value: key, selected: key === value}, text))
  const named = (...children) => h("label", {className: "option"}, h("span", {}, label), ...children)
  if (kind === "segments") {
    const buttons = choices.map(([key, text]) =>
      h("button", {ariaPressed: `${key === value}`, onclick: () => send(key)}, text))
    return h("div", {className: "segments", role: "group", ariaLabel: label}, ...buttons)
  }
  if (kind === "select") {
    return named(h("select", {ariaLabel: label, onchange: (event) => send(event.target.value)}, ...options(choices)))
  }
  if (kind === "chips") {
    const names = new Map(choices)
    const chips = value.map((key) =>
      h("button", {className: "chip", title: "Remove", onclick: () => send(value.filter((own) => own !== key))},
        `${names.get(key)} ×`))
    const rest = options([["", `${label}…`], ...choices.filter(([key]) => !value.includes(key))])
    const add = h("select", {ariaLabel: label, onchange: (event) => send([...value, event.target.value])}, ...rest)
    return h("div", {className: "chips"}, ...chips, add)
  }
  if (kind === "number") return named(field(value, label, send))
  if (kind === "text") return h("label", {className: "option wide"}, h("span", {}, label), field(value, label, send))
  if (kind === "save") {
    const input = h("input", {type: "text", ariaLabel: label, spellcheck: false})
    const onsubmit = (event) => (event.preventDefault(), send(input.value), event.target.reset())
    const button = h("button", {className: "action"}, "Save")
    return h("form", {className: "option wide", onsubmit}, h("span", {}, label), input, button)
  }
  if (kind === "upload") return upload(label, Number(value))
  return h("button", {className: "action", onclick: () => send(null)}, label)
}

function key([label, colour, value, mark, pickable], send) {
  const swatch = h("i", {className: `mark ${mark}`})
  swatch.style.color = colour
  const properties = pickable ? {className: "key", onclick: () => send(label)} : {className: "key"}
  return h(pickable ? "button" : "span", properties, swatch, h("span", {}, label), value && h("b", {}, value))
}

export function render({model}) {
  const [titles, options, messages, legend, tiles] =
    ["titles", "options", "messages", "legend", "tiles"].map((className) => h("div", {className}))
  const send = (name, more) => model.send_msg({do: name, ...more})
  const upload = transfers(model)
  const draw = [
    part(titles, ([title, note, pages]) => [
      title && h("div", {className: "pages"}, ...(pages.length ? pages : [["", title]]).map(([page, name]) =>
        name === title ? h("h2", {}, name) : h("button", {onclick: () => send("page", {page})}, name))),
      note && h("p", {className: "note"}, note),
    ]),
    // Each control is drawn apart, so that a change to one does not take the cursor from another.
    ([list, csv]) => {
      const all = csv ? [...list, "csv"] : list
      resize(options, all.length, () => {
        const holder = h("span", {className: "holder"})
        holder.draw = part(holder, (option) => [option === "csv"
          ? h("button", {className: "csv", title: "Download at full precision", onclick: () => send("csv")}, "CSV")
          : control(option, (value) => send("option", {label: option.label, value}), upload)])
        return holder
      })
      all.forEach((option, index) => options.children[index].draw(option))
    },
    part(messages, ([list, progress]) => [
      ...list.map(([tone, text]) => h("p", {className: `message ${toned(tone)}`, role: "status"}, text)),
      progress && h("progress", progress[1] ? {max: progress[1], value: progress[0]} : {}),
      progress?.[1] && h("p", {className: "note"}, `${progress[0]} of ${progress[1]} ${progress[2]}`),
    ]),
    part(legend, (keys) => keys.map((entry) => key(entry, (label) => send("key", {label})))),
    part(tiles, (list) => list.map(([label, value, note, tone]) =>
      h("div", {className: "tile"}, h("span", {}, label), h("b", {}, value), h("small", {className: toned(tone) || "muted"}, note)))),
  ]
  follow(model, (card) => {
    const top = [[card.title, card.note, card.pages], [card.options, card.csv], [card.messages, card.progress]]
    top.concat([card.legend, card.tiles]).forEach((value, index) => draw[index](value))
  })
  return h("div", {className: "head"}, h("div", {className: "top"}, titles, options), messages, legend, tiles)
}
