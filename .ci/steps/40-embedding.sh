debian_packages g++ gfortran libeigen3-dev libmpich-dev mpich pkg-config valgrind
make -s -j2 embedding-examples embedding-tests
bash tests/embedding/examples.sh
bash tests/embedding/samples.sh
