# `goldvol build` stages this file with book/ and the executed notebooks, and renders that folder.
title: Forecasting gold and oil volatility
author: the goldvol authors
copyright: "2026"

# Once the project is on GitHub, put its address here, as in https://github.com/OWNER/goldvol. Notebooks then
# install from it, and each chapter links to Colab. The links have not been tried.
repository:
  url: ""

only_build_toc_files: false

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

html:
  use_multitoc_numbering: true

sphinx:
  extra_extensions:
    - sphinx_exercise
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - goldvol.publish.sphinx_extension
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    nitpick_ignore_regex: [["py:.*", ".*"]]
    bibtex_reference_style: round_author_year
    bibtex_default_style: plain
    html_copy_source: false
    myst_dmath_allow_digits: false
    myst_heading_anchors: 3
    nb_merge_streams: true
    # "scorecard" names a table and its page. A link to it goes to the table.
    suppress_warnings: [myst.domains, myst.xref_ambiguous]
    numfig_format: { figure: "Figure %s." }
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
      use_fullscreen_button: false
      home_page_in_toc: true
      search_bar_text: Search this book
