# For conda, mamba or micromamba, and for Binder. A test keeps it in step with pyproject.toml.
name: ekpaper
channels:
  - conda-forge
dependencies:
  - python=3.12
  - filelock>=3.13
  - ipykernel>=6.29
  - ipython>=8.18
  - ipywidgets>=8.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - jupytext>=1.16
  - matplotlib>=3.10.7
  - mpmath>=1.3
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - psutil>=5.9
  - pytest>=8.4
  - pytest-xdist>=3.8
  - scipy>=1.14
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
