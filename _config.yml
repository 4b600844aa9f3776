title: Monte Carlo Methods
author: the mcbook authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, notebooks, "**.ipynb_checkpoints"]

# The book shows the stored outputs; `make test` proves that they are current.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

# The address of a public GitHub repository, https://github.com/OWNER/NAME, turns on
# Colab and Binder buttons. They open the site's copy on its branch gh-pages.
repository:
  url: ""

html:
  favicon: _static/mark-light.svg

sphinx:
  config:
    # Listed in full to leave out sphinx_thebe, whose inline script is added twice
    # and logs an error on every page.
    extensions:
      - jupyter_book
      - mcbook.course._launch
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinx-mathjax-offline
    html_domain_indices: false  # a list of the theorems' labels, which nothing links to
    myst_heading_anchors: 3
    html_context: {default_mode: auto}
    # Theorems, propositions and the like share one sequence of numbers.
    prf_realtyp_to_countertyp:
      algorithm: theorem
      corollary: theorem
      definition: theorem
      example: theorem
      lemma: theorem
      proposition: theorem
    # The reference. Types such as "array_like" are prose, so none is made a link;
    # a name in single backticks is, and must exist.
    autodoc_member_order: groupwise
    autodoc_typehints: none
    default_role: any
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    html_theme_options:
      # Without this the menu button is dead on phones, and search appears twice.
      navbar_persistent: []
      use_download_button: true
      extra_footer: Text under CC BY 4.0, code under the MIT licence.
      logo:
        image_light: _static/mark-light.svg
        image_dark: _static/mark-dark.svg
        text: Monte Carlo Methods
