# For Binder alone, which needs one exact version of Python. postBuild installs the course.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
