// Every text comes from report.json as a string, which Typst prints as it stands.
#let report = json("report.json")
#let (accent, muted, rule) = (rgb("163f59"), rgb("5f6b76"), rgb("d5dade"))

#set document(title: report.title + ": " + report.workbook)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: rgb("1f2933"), ligatures: false, hyphenate: false)
#set page(paper: "a4", margin: (x: 1.8cm, top: 1.8cm, bottom: 2.1cm), footer: context {
  set text(size: 6.5pt, fill: muted)
  grid(columns: (1fr, auto), gutter: 1em, report.stamp, [Page #counter(page).display("1 of 1", both: true)])
})
#show heading: set text(fill: accent)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(below: 1em)
#show heading.where(level: 2): set text(size: 10.5pt)
#show outline.entry.where(level: 1): set block(above: 1em)
#show outline.entry.where(level: 1): set text(weight: "bold")

#let cell((words, ink, fill, bold, swatch)) = table.cell(fill: if fill != "" { rgb(fill) }, breakable: false, {
  if swatch != "" { box(square(size: 0.7em, fill: rgb(swatch))) + h(0.4em) }
  text(fill: rgb(ink), weight: if bold { "bold" } else { "regular" }, words)
})

#let numbers(own) = block(above: 0.7em, breakable: not own.short, {
  set text(size: own.size * 1pt)
  set par(leading: 0.45em)
  table(
    columns: own.widths.map(width => width * 1pt),
    align: (x, y) => (if own.right.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, _) => (left: (report.padding + own.indents.at(x)) * 1pt, right: report.padding * 1pt, y: 3.4pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + accent } else { 0.3pt + rule }),
    table.header(..own.rows.first().map(cell)),
    ..own.rows.slice(1).map(row => row.map(cell)).flatten(),
  )
})

#let tile((label, value, note, ink)) = stack(
  spacing: 5pt,
  text(size: 7pt, fill: muted, label),
  text(size: 11pt, weight: "bold", value),
  text(size: 7pt, fill: rgb(ink), note),
)

#let element(own) = {
  block(above: 1.7em, sticky: own.picture != none or own.tables != (), breakable: false, {
    set par(spacing: 0.7em)
    if own.caption != "" { par(strong(own.caption)) }
    if own.note != "" { par(text(size: 7.5pt, fill: muted, own.note)) }
    for (ink, words) in own.messages { par(text(size: 7.5pt, fill: rgb(ink), words)) }
  })
  if own.tiles != () {
    let tiles = grid(columns: (1fr,) * own.tiles_across, inset: 7pt, stroke: 0.4pt + rule, ..own.tiles.map(tile))
    block(sticky: own.picture != none, tiles)
  }
  if own.picture != none { block(above: 0.5em, image(own.picture, width: 100%, alt: own.caption)) }
  for (number, piece) in own.tables.enumerate() {
    if number > 0 { block(sticky: true, text(size: 7.5pt, fill: muted, own.caption + " (further columns)")) }
    numbers(piece)
  }
}

#if not report.alone {
  v(2cm)
  text(size: 26pt, weight: "bold", fill: accent, report.title)
  block(above: 1.6em, below: 3em, text(size: 13pt, report.workbook))
  table(
    columns: (3.6cm, 1fr),
    inset: (x: 2pt, y: 6pt),
    stroke: (x: none, y: 0.3pt + rule),
    ..report.facts.map(((name, words)) => (text(fill: muted, name), words)).flatten(),
  )
  pagebreak()
  outline(title: "Contents", indent: 1.2em)
}

#for own in report.blocks {
  if "level" in own {
    if own.new_page { pagebreak(weak: true) }
    heading(level: own.level, own.text)
  } else { element(own) }
}
