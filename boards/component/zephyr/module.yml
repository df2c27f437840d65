name: thinlink
build:
  cmake: .
  kconfig: Kconfig
