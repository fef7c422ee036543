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
  const redraw = () => {
    if (model.content !== "{}") draw(JSON.parse(model.content))
  }
  model.on("content", redraw)
  redraw()
}

// The user's latest click or key press is known by its time. `pressing` holds while a click is under way.
let gesture = 0
let pressing = false
addEventListener("keydown", (event) => {
  gesture = event.timeStamp
  pressing = false
}, true)
addEventListener("pointerdown", (event) => {
  gesture = event.timeStamp
  pressing = !event.composedPath()[0].matches("input[type=text], input[type=range], select") // These act at once.
}, true)
for (const ending of ["pointerup", "pointercancel"]) {
  addEventListener(ending, () => {
    pressing = false
    dispatchEvent(new Event("released"))
  }, true)
}

// Gives the function that sends a component's messages. Its `count` is the number of the last one.
function sender(model) {
  const send = (name, more) => {
    send.count += 1
    model.send_msg({do: name, count: send.count, gesture, ...more})
  }
  send.count = 0
  return send
}

let fieldCount = 0

// A field that sends its text and its id on Enter or on leaving it. It then shows the server's value, taken or not.
function field(value, label, send) {
  fieldCount += 1
  const input = h("input", {type: "text", id: `field-${fieldCount}`, defaultValue: value, ariaLabel: label, spellcheck: false})
  const enter = () => {
    const typed = input.value
    input.value = input.defaultValue
    send(typed, input.id)
  }
  input.onchange = () => {
    // An answer that came in the middle of a click could move the button from under the pointer.
    if (pressing) addEventListener("released", enter, {once: true})
    else enter()
    input.blur()
  }
  input.addEventListener("keydown", ({key}) => {
    if (key === "Escape") input.value = input.defaultValue
  })
  return input
}

// Give a field the server's value. Text that the user is typing stays.
function showValue(input, value) {
  if (value === input.defaultValue) return
  const typing = input.value !== input.defaultValue
  const selected = input.matches(":focus") && input.selectionEnd > input.selectionStart
  input.defaultValue = value
  if (typing) return
  input.value = value
  if (selected) input.select()
}

// The line that says why a typed value is refused. It also marks the field.
function refusalLine(model) {
  const line = h("p", {className: "refusal", role: "alert", hidden: true})
  model.on("msg:custom", ({field: id, refusal}) => {
    if (refusal === undefined) return
    line.textContent = refusal
    line.hidden = !refusal
    const input = line.getRootNode().getElementById?.(id)
    if (!input) return
    input.ariaInvalid = refusal ? "true" : null
    if (refusal) input.dispatchEvent(new Event("refused"))
  })
  return line
}

function resize(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove()
  while (parent.children.length < count) parent.append(make())
}

// Give `parent` one child for each key, in that order. A child stays with its key, and one with the cursor keeps it.
function arrange(parent, keys, make) {
  const spare = [...parent.children]
  const children = keys.map((key) => {
    const at = spare.findIndex((child) => child.key === key)
    return at < 0 ? Object.assign(make(), {key}) : spare.splice(at, 1)[0]
  })
  for (const child of spare) child.remove()
  const focused = children.findIndex((child) => child.matches(":focus-within"))
  if (children.every((child, index) => child === parent.children[index])) return
  if (focused < 0) {
    parent.append(...children)
  } else {
    children[focused].before(...children.slice(0, focused))
    children[focused].after(...children.slice(focused + 1))
  }
}
