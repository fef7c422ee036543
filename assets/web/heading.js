// Each of these makes a control of one kind. It is given its label, and gives its element and a function to draw it.

const optionsOf = (choices) => choices.map(([key, text]) => h("option", {value: key}, text))

function segments(label, send) {
  const element = h("div", {className: "segments", role: "group", ariaLabel: label})
  const drawButtons = part(element, (choices) => choices.map(([key, text]) =>
    explaining(h("button", {value: key, onclick: () => send("option", {label, value: key})}, text), label === "Counting" ? label : text)))
  const draw = ({value, choices}) => {
    drawButtons(choices)
    for (const button of element.children) button.ariaPressed = `${button.value === value}`
  }
  return [element, draw]
}

function select(label, send) {
  const list = h("select", {id: `select-${label}`, ariaLabel: label})
  const drawChoices = part(list, optionsOf)
  let kept = 0 // The place of the server's value.
  let unanswered = [] // Arrow keys choose faster than the server answers.
  list.onchange = () => {
    unanswered.push(list.value)
    send("option", {label, value: list.value, field: list.id})
  }
  list.addEventListener("refused", () => {
    unanswered = []
    list.selectedIndex = kept
  })
  const draw = ({value, choices}) => {
    drawChoices(choices)
    kept = Math.max(choices.findIndex(([key]) => key === value), 0)
    const answered = unanswered.lastIndexOf(value)
    unanswered = answered < 0 ? [] : unanswered.slice(answered + 1)
    if (unanswered.length) list.value = unanswered.at(-1)
    else list.selectedIndex = kept
  }
  return [h("label", {className: "option"}, h("span", {}, label), list), draw]
}

function chips(label, send) {
  const chosen = h("span", {className: "holder"})
  const add = h("select", {ariaLabel: label})
  add.onchange = () => {
    send("chip", {label, key: add.value, on: true})
    add.value = ""
  }
  const drawChosen = part(chosen, (list) => list.map(([key, text]) =>
    h("button", {className: "chip", title: "Remove", onclick: () => send("chip", {label, key, on: false})}, `${text} ×`)))
  const drawRest = part(add, optionsOf)
  const draw = ({value, choices}) => {
    const names = new Map(choices)
    drawChosen(value.map((key) => [key, names.get(key) ?? key]))
    drawRest([["", `${label}…`], ...choices.filter(([key]) => !value.includes(key))])
  }
  return [h("div", {className: "chips"}, chosen, add), draw]
}

function typed(label, send, className) {
  const input = field("", label, (value, id) => send("option", {label, value, field: id}))
  return [h("label", {className}, h("span", {}, ...explained(label)), input), ({value, hint}) => {
    input.placeholder = hint
    showValue(input, value)
  }]
}

function saveAs(label, send) {
  const input = h("input", {type: "text", id: "save-as", ariaLabel: label, spellcheck: false})
  const form = h("form", {className: "option wide"}, h("span", {}, label), input, h("button", {className: "action"}, "Save"))
  form.onsubmit = (event) => {
    event.preventDefault()
    send("option", {label, value: input.value, field: input.id})
    form.reset()
  }
  return [form]
}

function control({kind, label, value}, send, upload) {
  if (kind === "segments") return segments(label, send)
  if (kind === "select") return select(label, send)
  if (kind === "chips") return chips(label, send)
  if (kind === "number") return typed(label, send, "option")
  if (kind === "text") return typed(label, send, "option wide")
  if (kind === "formula") return typed(label, send, "option wide formula")
  if (kind === "task") return [h("button", {className: "action main-action", onclick: ({detail}) => detail < 2 && send("option", {label, value: null})}, label)]
  if (kind === "save") return saveAs(label, send)
  if (kind === "upload") return [upload(label, Number(value))]
  if (kind === "csv") return [h("button", {className: "csv", title: "Download at full precision", onclick: () => send("csv")}, label)]
  return [h("button", {className: "action", onclick: () => send("option", {label, value: null})}, label)]
}

function key([label, colour, value, mark, pickable], send) {
  const swatch = h("i", {className: `mark ${mark}`})
  swatch.style.color = colour
  const properties = pickable ? {className: "key", onclick: () => send(label)} : {className: "key"}
  return h(pickable ? "button" : "span", properties, swatch, h("span", {}, label), value && h("b", {}, value))
}

function tile([label, value, note, tone, page], send) {
  const figure = page ? h("button", {title: "Open its page", onclick: () => send("page", {page})}, h("b", {}, value)) : h("b", {}, value)
  const remark = h("small", {className: toned(tone) || "muted"}, ...explained(note))
  return h("div", {className: "tile"}, h("span", {}, ...explained(label)), figure, remark)
}

function render({model}) {
  const [titles, options, messages, legend, tiles] =
    ["titles", "options", "messages", "legend", "tiles"].map((className) => h("div", {className}))
  const send = sender(model)
  const upload = transfers(model, send)
  const draw = [
    part(titles, ([title, note, pages]) => [
      title && h("div", {className: "pages"}, ...(pages.length ? pages : [["", title]]).map(([page, name]) =>
        name === title ? h("h2", {}, ...explained(name)) : h("button", {onclick: () => send("page", {page})}, name))),
      note && h("p", {className: "note"}, ...explained(note)),
    ]),
    // Controls are changed in place, so that none loses the cursor, or the text that is being typed in it.
    ([list, csv]) => {
      const all = csv ? [...list, {kind: "csv", label: "CSV"}] : list
      arrange(options, all.map(({kind, label}) => `${kind} ${label}`), () => h("span", {className: "holder"}))
      all.forEach((option, index) => {
        const holder = options.children[index]
        if (!holder.firstChild) {
          const [element, drawControl] = control(option, send, upload)
          holder.append(element)
          holder.draw = drawControl
        }
        holder.draw?.(option)
      })
    },
    part(messages, ([list, progress]) => [
      ...list.map(([tone, text]) => h("p", {className: `message ${toned(tone)}`, role: "status"}, text)),
      progress && h("progress", progress[1] ? {max: progress[1], value: progress[0]} : {}),
      progress?.[1] && h("p", {className: "note"}, `${progress[0]} of ${progress[1]} ${progress[2]}`),
    ]),
    part(legend, (keys) => keys.map((entry) => key(entry, (label) => send("key", {label})))),
    part(tiles, (list) => list.map((entry) => tile(entry, send))),
  ]
  follow(model, (card) => {
    const top = [[card.title, card.note, card.pages], [card.options, card.csv], [card.messages, card.progress]]
    top.concat([card.legend, card.tiles]).forEach((value, index) => draw[index](value))
    if (card.title) dispatchEvent(new CustomEvent("card-drawn", {detail: titles}))
  })
  return h("div", {className: "head"}, h("div", {className: "top"}, titles, options), refusalLine(model), messages, legend, tiles)
}
