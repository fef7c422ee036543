// The terms of art. Each explains itself where it stands, on hover and when it has the keyboard's focus.

const TERMS = [
  [/\b(?:short-term|1 Hz) DELs?\b/i, "Short-term DEL: the load range that, once a second, does the fatigue damage of one run."],
  [/\bDELs?\b/, "Damage-equivalent load: the one load range that, repeated Neq times, does the same fatigue damage as all the real cycles."],
  [/\bNeq\b/, "The number of cycles that a lifetime DEL stands for. DELs compare only at the same Neq and m."],
  [/^m$|\bm(?= =? ?\d)|\bWöhler (?:slope|exponent)/, "Wöhler slope m: a cycle's damage goes with its range to this power. It is about 4 for steel and 10 for glass fibre."],
  [/\bPSFs?\b/, "Partial safety factor: it turns a simulated load into a design load. Each DLC has its own, and fatigue has one."],
  [/\bDLCs?\b/, "Design load case: one situation of IEC 61400-1, such as power production or a parked turbine, with all its runs."],
  [/\bload ind(?:ex|ices)\b|^Index$/i, "Load index: the DEL at a site over the design's. Above 1, the site uses up the design's fatigue life early."],
  [/^Fold tails/, "The wind below and above the simulated bins counts towards the outermost ones. Otherwise it does no damage."],
  [/^Renormalise/, "The wind bins' probabilities are scaled up together, so that they fill the whole lifetime."],
  [/\bWeibull(?: [Ak]\b)?/, "The distribution of 10-minute mean wind speeds. Its scale A is about 1.13 times the mean. A larger shape k is a steadier wind."],
  [/\bIref\b/, "The class's turbulence intensity at 15 m/s: 0.16 for A, 0.14 for B and 0.12 for C. It sets σ at every wind speed."],
  [/^Shear\b/, "The exponent by which the wind speed grows with height. Designs usually take 0.2."],
  [/\bcovered\b/, "Coverage: the share of the lifetime that the fatigue runs stand for. The rest counts as doing no damage."],
  [/\butilisation\b/i, "Utilisation: a load or a damage over what is allowed. Above 100 %, the limit is exceeded."],
  [/^Weights?$/, "How often a run occurs in the lifetime: its hours over its duration."],
  [/\b(?:Goodman )?Lult\b/, "The ultimate load in Goodman's correction, by which cycles about a high mean count as larger."],
  [/\bSCF\b/, "Stress concentration factor: the stress at the detail over the section's nominal stress."],
  [/\bDFF\b/, "Design fatigue factor: the damage is multiplied by it before it is held against 1."],
  [/\bS-N curve/, "The number of cycles N that a detail lasts at each stress range S."],
  [/\bMarkov matrix/, "The rainflow cycles, counted by their mean and their range."],
  [/\bcollective\b/, "For each range, the number of cycles in the lifetime that are at least so large."],
  [/^Load duration/, "The hours of the lifetime that a load spends at each level."],
  [/^Counting$/, "Rainflow counting splits a signal into cycles. ASTM is exact. Windap rounds to 255 levels, as older tools did."],
  [/^Outside$/, "The share of a result's damage that comes from conditions beyond those that were simulated."],
  [/\b90 % interval/, "The true value lies between these ends nine times in ten, given the scatter of the runs."],
  [/\bexceedance\b/i, "The probability that the extreme of ten minutes is above a load. The 50-year load has 3.8e-7."],
  [/^Contingency/, "The loads of several sensors at the instants when each has its extreme."],
  [/^Capture matrix/, "How many measured records there are at each wind speed and turbulence intensity."],
  [/\brating li(?:fe|ves)/i, "The time that nine bearings in ten last under these loads."],
  [/\bseeds?\b/i, "Seeds are runs of one case that differ only in their random wind or waves."],
]

// One for the whole page, outside every card, so that none cuts it off.
function tooltip() {
  let tip = document.querySelector("body > .explanation")
  if (!tip) {
    document.body.append(tip = h("div", {className: "explanation", role: "tooltip", hidden: true}))
    addEventListener("keydown", ({key}) => key === "Escape" && (tip.hidden = true), true)
    addEventListener("pointerdown", () => (tip.hidden = true), true)
    addEventListener("wheel", () => (tip.hidden = true), {capture: true, passive: true})
  }
  return tip
}

// Have `element`, which has or holds a focus of its own, explain the first term in `text`.
function explaining(element, text) {
  const meaning = TERMS.find(([term]) => term.test(text))?.[1]
  if (!meaning) return element
  const show = () => {
    const [tip, box] = [tooltip(), element.getBoundingClientRect()]
    Object.assign(tip, {textContent: meaning, hidden: false})
    const below = box.bottom + tip.offsetHeight + 12 < innerHeight
    tip.style.left = `${Math.max(Math.min(box.left, innerWidth - tip.offsetWidth - 8), 8)}px`
    tip.style.top = `${below ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`
  }
  const hide = () => (tooltip().hidden = true)
  element.classList.add("term")
  element.ariaDescription = meaning
  element.addEventListener("pointerenter", show)
  element.addEventListener("pointerleave", hide)
  element.addEventListener("focusin", ({target}) => target.matches(":focus-visible") && show())
  element.addEventListener("focusout", hide)
  element.addEventListener("input", hide)
  return element
}

// The text as nodes, in which the first use of each term can take the focus.
function explained(text) {
  const found = TERMS.map(([term]) => term.exec(text)).filter(Boolean).sort((a, b) => a.index - b.index)
  const nodes = []
  let at = 0
  for (const {0: word, index} of found) {
    if (index < at) continue
    nodes.push(text.slice(at, index), explaining(h("span", {tabIndex: 0}, word), word))
    at = index + word.length
  }
  return [...nodes, text.slice(at)]
}
