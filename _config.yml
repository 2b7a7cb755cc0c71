title: Pricing surplus server capacity
author: The sgpricing contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", node_modules, my-notebooks]
bibtex_bibfiles: [book/references.bib]

# The book's public address on GitHub. Without it there are no source or launch buttons, and no
# link for reporting a mistake.
repository:
  url: ""
  branch: main

launch_buttons:
  binderhub_url: https://mybinder.org
  colab_url: https://colab.research.google.com
  notebook_interface: jupyterlab

# book/machinery/running/ runs the notebooks, since MyST-NB can neither keep nor share out the runs
# of pages whose prose quotes computed values.
execute:
  execute_notebooks: "off"

latex:
  latex_documents:
    targetname: sgpricing.tex
    title: Pricing surplus server capacity

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    machinery.extension: book
  recursive_update: true
  config:
    nb_render_markdown_format: myst
    nb_ipywidgets_js: {}
    myst_heading_anchors: 3
    numfig_format: {figure: Figure %s, table: Table %s}
    bibtex_cite_id: "cite-{key}"
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_attr_annotations: false
    default_role: code
    latex_use_xindy: false
    latex_domain_indices: false
    latex_table_style: [booktabs]
    latex_additional_files: [book/machinery/pdf/book.sty]
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside
      figure_align: H
      fncychap: ""
      fontpkg: ""
      makeindex: ""
      printindex: ""
      maketitle: ""  # book/machinery/pdf/layout.py places both, around the abstract
      tableofcontents: ""
      preamble: \usepackage{book}
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js, moving.js, search.js]
    mathjax3_config:  # or Tab would stop at every formula
      options: {menuOptions: {settings: {inTabOrder: false}}}
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []  # or Search shows twice, and the sidebar's button is dead
      home_page_in_toc: false  # the title above it leads there
      show_navbar_depth: 0  # so that a part can be folded
