format: jb-book
root: book/intro
parts:
  - caption: Primer
    chapters:
      - file: book/methods/biology
      - file: book/methods/modelling
      - file: book/methods/phase-plane
      - file: book/methods/stability
      - file: book/methods/cycles
      - file: book/methods/evidence
      - file: book/methods/proof
  - caption: The papers
    chapters:
      - file: book/papers/muhseen
        title: "Muhseen and Aaid: two prey"
      - file: book/papers/yaseen
        title: "Yaseen: two diseases"
      - file: book/papers/kadhim
        title: "Kadhim and Majeed: an outside source"
      - file: book/papers/ahmed
        title: "Ahmed and Al-Husseiny: young and adult prey"
      - file: book/papers/vijaya
        title: "Vijaya and others: disease in both"
  - caption: Beyond the papers
    chapters:
      - file: book/beyond/scorecard
      - file: book/beyond/compared
      - file: book/beyond/own-model
  - caption: Reference
    chapters:
      - file: book/teaching
      - file: book/reference/glossary
      - file: book/reference/api
        sections:
          - file: book/reference/api/models
          - file: book/reference/api/equilibria
          - file: book/reference/api/runs
          - file: book/reference/api/bifurcations
          - file: book/reference/api/claims
          - file: book/reference/api/display
          - file: book/reference/api/papers
      - file: book/reference/model-files
      - file: book/reference/command-line
      - file: book/reference/limits
      - file: book/reference/benchmarks
      - file: book/reference/contributing
      - file: book/reference/publishing
      - file: book/reference/bibliography
