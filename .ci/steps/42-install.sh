debian_packages cmake g++ git ninja-build pkg-config
make -s library
bash tests/embedding/install.sh
bash tests/embedding/package.sh
bash tests/embedding/cmake.sh
