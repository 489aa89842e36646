# Conda supplies Python. Every other version comes from constraints.txt, so the two cannot drift apart.
name: goldvol
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test,lab]
