function render({model}) {
  const send = sender(model)
  const row = (...children) => h("div", {className: "row"}, ...children)
  const caption = (text, className = "") => h("span", {className: `caption ${className}`}, ...explained(text))

  const workbooks = h("select", {ariaLabel: "Workbook", onchange: () => send("workbook", {name: workbooks.value})})
  const again = "Read new runs and workbooks"
  const reload = h("button", {className: "reload", title: again, ariaLabel: again, onclick: () => send("reload")}, "↻")
  const sensors = picker("Sensors", (names, on) => send("sensors", {names, on}))
  const presets = h("div", {className: "row presets"})
  const scales = [["Weibull A", false], ["Mean", true]].map(([text, mean]) =>
    explaining(h("button", {onclick: () => send("scale", {mean})}, text), text))
  const labels = {speed: "Wind speed [m/s]", shape: "Weibull k", years: "Lifetime [years]"}
  const fields = Object.fromEntries(Object.entries(labels).map(([name, label]) =>
    [name, Object.assign(field("", label, (text, id) => send("type", {name, text, field: id})), {className: `typed-${name}`})]))
  const sliders = Object.fromEntries([["speed", 3, 16], ["shape", 1, 4]].map(([name, min, max]) => {
    const oninput = (event) => send("slide", {name, value: event.target.valueAsNumber})
    return [name, h("input", {type: "range", className: name, ariaLabel: labels[name], min, max, step: 0.01, oninput})]
  }))
  const switches = Object.fromEntries(["fold_tails", "renormalise"].map((name) =>
    [name, h("input", {type: "checkbox", onchange: (event) => send("switch", {name, on: event.target.checked})})]))
  const air = h("div", {className: "what-if"})
  let conditions = {}
  const drawAir = part(air, (list) => {
    conditions = {}
    return list.flatMap(({name, label, unit, ...range}) => {
      const typed = field("", label, (value, id) => send("condition", {name, value, field: id}))
      const oninput = (event) => send("condition", {name, value: event.target.valueAsNumber})
      const slider = h("input", {type: "range", ariaLabel: label, ...range, oninput})
      typed.className = `typed-${slider.className = name.replace(/\W/g, "-")}`
      conditions[name] = [typed, slider]
      return [row(caption(label), caption(unit, "unit"), typed), slider]
    })
  })
  const reset = h("button", {className: "action", onclick: () => send("reset")}, "Reset to the workbook's")

  const whatIf = h("div", {className: "what-if", hidden: true},
    sensors,
    presets,
    row(h("div", {className: "segments"}, ...scales), caption("m/s", "unit"), fields.speed),
    sliders.speed,
    row(caption("Weibull k"), caption("", "unit"), fields.shape),
    sliders.shape,
    air,
    row(caption("Lifetime"), caption("years", "unit"), fields.years),
    row(
      explaining(h("label", {}, switches.fold_tails, "Fold tails"), "Fold tails"),
      explaining(h("label", {}, switches.renormalise, "Renormalise"), "Renormalise"),
    ),
    reset,
    refusalLine(model),
  )
  const drawWorkbooks = part(workbooks, (names) => names.map((name) => h("option", {value: name}, name || "Choose a workbook")))
  const drawPresets = part(presets, (list) => list.map(([name, on]) =>
    h("button", {className: "action", ariaPressed: `${on}`, onclick: () => send("preset", {name})}, name)))

  follow(model, ({heard, wind, ...shown}) => {
    workbooks.hidden = !shown.workbooks.length
    whatIf.hidden = !wind
    for (const [name, input] of Object.entries(wind ? fields : {})) showValue(input, wind.numbers[name])
    air.hidden = !shown.conditions.length
    drawAir(shown.conditions.map(({value, ...rest}) => rest))
    for (const {name, value} of shown.conditions) showValue(conditions[name][0], value)
    if (heard < send.count) return // The user is ahead of this answer.
    send.count = heard
    drawWorkbooks(shown.workbooks)
    workbooks.value = shown.workbook
    if (!wind) return
    sensors.draw(shown.sensors, shown.chosen)
    drawPresets(wind.presets)
    scales[0].ariaPressed = `${wind.scale === "a"}`
    scales[1].ariaPressed = `${wind.scale === "mean"}`
    for (const [name, input] of Object.entries(sliders)) input.value = wind.numbers[name]
    for (const {name, value} of shown.conditions) conditions[name][1].value = value
    for (const [name, input] of Object.entries(switches)) input.checked = wind.switches[name]
    reset.disabled = !wind.changed
  })
  return h("div", {className: "all"}, row(workbooks, reload), whatIf)
}
