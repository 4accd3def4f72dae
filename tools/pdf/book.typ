// The PDFs' design. documents.py appends the pages, which call these functions.
#let blue = rgb("#0b5a8f")

#let common(title, author, body) = {
  set document(title: title, author: author)
  set page(paper: "a4", margin: (x: 27mm, y: 24mm))
  set text(font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, spacing: 0.95em)
  show link: set text(fill: blue)
  show raw.where(block: true): it => block(width: 100%, inset: 6pt, fill: luma(246), text(size: 7.8pt, it))
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 1): it => pagebreak(weak: true) + text(size: 13pt, fill: blue, smallcaps(it.body)) + line(length: 100%, stroke: blue)
  show heading.where(level: 2): set text(size: 17pt)
  show heading.where(level: 3): set text(size: 12pt)
  show heading.where(level: 5): set text(style: "italic")
  show outline.entry.where(level: 1): it => v(0.6em) + strong(it)
  body
}

#let article(title, author, commit, body) = {
  show: common.with(title, author)
  set page(numbering: "1")
  show heading.where(level: 3): set text(fill: blue)
  text(fill: blue, smallcaps[Replication / Physics])
  block(par(justify: false, text(size: 19pt, weight: "bold", title)))
  [#author \ #text(size: 8.5pt, fill: luma(90))[Computed from commit #commit. Not peer reviewed.]]
  line(length: 100%, stroke: blue)
  body
}

#let book(title, author, commit, body) = {
  show: common.with(title, author)
  v(6mm)
  align(center)[
    #text(size: 28pt, weight: "bold", title) \
    #v(1mm) #text(size: 12pt, author) \
    #text(size: 8.5pt, fill: luma(90))[Computed from commit #commit]
  ]
  v(6mm)
  text(size: 13pt, fill: blue, smallcaps[Contents])
  outline(title: none, depth: 2)
  set page(numbering: "1")
  body
}

#let chapter(name) = [#v(1.2em, weak: true)#block(sticky: true, height: 0pt)[#metadata(none)#label(name)]]
#let drawing(svg, tex, width, height) = image(bytes(svg), format: "svg", alt: tex, width: width, height: height)
// The box is as high as a capital, so that a formula does not push the lines apart.
#let formula(svg, tex, width, height, depth) = box(
  width: width, height: 0.65em, place(top, dy: 0.65em + depth - height, box(width: width, height: height, drawing(svg, tex, width, height))),
)
#let equation(number, svg, tex, width, height, depth) = grid(
  columns: (1fr, auto), align: center + horizon, drawing(svg, tex, width, height), number,
)
#let term(body) = block(sticky: true, below: 0.6em, strong(body))
#let result(body, whole: false) = block(width: 100%, breakable: not whole, above: 1.4em, below: 1.4em, body)
#let caption(body) = pad(x: 5mm, text(size: 9.5pt, body))
#let small(body) = pad(x: 5mm, text(size: 8.5pt, fill: luma(70), body))
#let note(body) = block(inset: 5pt, stroke: (left: 2pt + rgb("#e69f00")), text(size: 9pt, body))
#let panel(body) = block(width: 100%, inset: 9pt, fill: luma(246), text(size: 9.5pt, body))
#let picture(path, alt) = align(center, image(path, width: 58%, alt: alt))
#let indented(body) = pad(left: 1.2em, body)
#let signature(text) = block(sticky: true, above: 1.1em, below: 0.6em, par(justify: false, hanging-indent: 2em, raw(text)))
#let reference(mark, body) = grid(columns: (2.4em, 1fr), mark, body)

#let verdict(kind, words) = {
  let marks = (reproduced: (sym.checkmark, "#009e73"), differs: (sym.times, "#d55e00"), inconclusive: ("?", "#b07700"))
  if kind in marks { text(fill: rgb(marks.at(kind).at(1)), weight: "bold", marks.at(kind).at(0)) + sym.space.nobreak }
  if kind == "differs" { strong(words) } else { words }
}

#let ruled(columns, head, ..cells) = {
  set text(size: 8.8pt)
  set par(justify: false)
  align(center, table(
    columns: columns, align: left, stroke: none, inset: (x: 5pt, y: 3pt),
    table.hline(), table.header(..head.map(strong)), table.hline(stroke: 0.4pt), ..cells, table.hline(),
  ))
}
