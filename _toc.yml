format: jb-book
root: index
parts:
  - caption: Part 1. The paper, reproduced
    numbered: 1
    chapters:
      - file: localization
      - file: hop-rates
      - file: bricks
      - file: theory
      - file: remarks
      - file: counting-hops
      - file: clock-model
  - caption: In your browser
    chapters:
      - file: check
      - file: live
  - caption: Part 2. What the paper left open (our work)
    numbered: 1
    chapters:
      - file: exponent
      - file: bricks-in-disks
      - file: staying
  - caption: Part 3. One law of hopping (our work)
    numbered: 1
    chapters:
      - file: jumps
      - file: one-law
  - caption: Part 4. The other vectors (our work)
    numbered: 1
    chapters:
      - file: other-vectors
      - file: chains
  - caption: In the end
    numbered: 1
    chapters:
      - file: conclusion
  - caption: Try it
    numbered: 1
    chapters:
      - file: play
      - file: write-it
      - file: your-system
  - caption: Appendices
    numbered: 1
    chapters:
      - file: two-exponents
      - file: widening
      - file: memory
      - file: proofs
      - file: checks
  - caption: Reference
    chapters:
      - file: article
        title: The short article
      - file: scorecard
      - file: glossary
      - file: list-of-notebooks # the build lists them here, in the catalogue's order
      - file: api
      - file: provenance
      - file: bibliography
