# The front ends that the system tests drive.
channels:
  - conda-forge
dependencies:
  - jupyterlab=4
  - jupyter_kernel_test
  - nbclient
  - quarto
