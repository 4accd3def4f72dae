# Read by `make book`, which stages book/ and the executed notebooks together; see docs/building.md.
title: Hopping Lyapunov vectors
author: the hopping contributors, after T. Taniguchi and G. P. Morriss
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_extra]
execute:
  execute_notebooks: "off" # papermill has run them
bibtex_bibfiles: [references.bib]
parse:
  myst_enable_extensions: [colon_fence, dollarmath]
html:
  home_page_in_navbar: true
sphinx:
  config:
    # In place of jupyter-book's own list, which adds scripts that refer to other hosts.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments # idle, but jupyter-book sets its options
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinxcontrib.bibtex
      - tools.pages.extension
    autodoc_member_order: bysource
    autodoc_typehints: none # the docstrings give them in words
    napoleon_use_rtype: false
    autodoc_preserve_defaults: true
    python_maximum_signature_line_length: 80
    toc_object_entries_show_parents: hide
    html_math_renderer: drawn
    nb_merge_streams: true
    bibtex_default_style: plain
    html_copy_source: false
    html_extra_path: [_extra]
    html_favicon: _static/favicon.svg
    html_theme_options:
      navbar_persistent: [] # or the theme shows a second search box above the page
      use_download_button: false
    numfig_format: {figure: "Figure %s", table: "Table %s"}
    math_eqref_format: "Eq. ({number})"
