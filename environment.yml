# The course from conda-forge, as an alternative to start.py.
name: dsctrw-lesson
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - anywidget>=0.9.18
  - charset-normalizer>=3.4
  - cloudpickle>=3.0
  - ipython>=8.18
  - ipywidgets>=8.1.5
  - jupyterlab>=4.2
  - matplotlib-base>=3.9
  - mistune>=3.0
  - nbclient>=0.10
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=10.3
  - pooch>=1.8
  - psutil>=5.9
  - scipy>=1.13
  - tqdm>=4.66
  - nbval>=0.11
  - pytest-xdist>=3.6
  - pip
  - pip:
      - -e .[arch]
