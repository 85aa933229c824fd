# Builds dicg with cargo, and needs neither make nor a shell. After FetchContent or add_subdirectory,
# link dicg::dicg. It is shared if BUILD_SHARED_LIBS is on; dicg::dicg_static is always static.

cmake_minimum_required(VERSION 3.21)
file(STRINGS Cargo.toml VERSION REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" VERSION "${VERSION}")
project(dicg VERSION ${VERSION} LANGUAGES C)

find_program(DICG_CARGO cargo HINTS ENV CARGO_HOME PATHS "$ENV{HOME}/.cargo" "$ENV{USERPROFILE}/.cargo"
  PATH_SUFFIXES bin DOC "Rust's build tool")
if(NOT DICG_CARGO)
  message(FATAL_ERROR "building dicg needs Rust: put cargo on the PATH, or set DICG_CARGO")
endif()
get_filename_component(rust_tools "${DICG_CARGO}" DIRECTORY)
find_program(DICG_RUSTC rustc HINTS "${rust_tools}" REQUIRED DOC "The Rust compiler")
set(DICG_RUST_TARGET "" CACHE STRING "Rust's name for the target, if that is not rustc's host")

set(target "${DICG_RUST_TARGET}")
set(cargo_output "${PROJECT_BINARY_DIR}/cargo")
if(target)
  set(target_option --target "${target}")
  set(built "${cargo_output}/${target}/release")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "to cross-compile dicg, set DICG_RUST_TARGET, such as aarch64-unknown-linux-gnu")
else()
  set(target_option)
  set(built "${cargo_output}/release")
  execute_process(COMMAND "${DICG_RUSTC}" -vV OUTPUT_VARIABLE about COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX REPLACE ".*host: ([^\r\n]+).*" "\\1" target "${about}")
endif()

# Cargo's shared library has no name of its own, so a program would record its path.
set(IMPORT "")
set(SONAME "")
set(STATIC libdicg.a)
set(link_options)
if(target MATCHES "-windows-msvc")
  set(shared_file dicg.dll)
  set(IMPORT dicg.dll.lib)
  set(STATIC dicg.lib)
elseif(target MATCHES "-windows-")
  set(shared_file dicg.dll)
  set(IMPORT libdicg.dll.a)
elseif(target MATCHES "-apple-")
  set(shared_file libdicg.dylib)
  set(SONAME @rpath/libdicg.dylib)
  set(link_options "-Clink-arg=-Wl,-install_name,${SONAME}")
else()
  set(shared_file libdicg.so)
  set(SONAME libdicg.so)
  set(link_options "-Clink-arg=-Wl,-soname,${SONAME}")
endif()
if(CMAKE_CROSSCOMPILING AND NOT MSVC)
  list(APPEND link_options "-Clinker=${CMAKE_C_COMPILER}")
endif()
if(target MATCHES "-windows-msvc" AND MINGW OR target MATCHES "-windows-gnu" AND MSVC)
  message(FATAL_ERROR "Rust builds for ${target}, which does not suit this C compiler; set DICG_RUST_TARGET")
endif()

# CMake needs the system libraries before anything is built, so this asks about Rust's standard
# library. dicg's dependencies add none, which tests/embedding/cmake.sh holds.
file(WRITE "${PROJECT_BINARY_DIR}/empty.rs" "")
execute_process(
  COMMAND "${DICG_RUSTC}" empty.rs --crate-type staticlib ${target_option}
    --print native-static-libs=system-libraries.txt -o empty.a
  WORKING_DIRECTORY "${PROJECT_BINARY_DIR}" RESULT_VARIABLE failure ERROR_VARIABLE complaint)
if(failure)
  message(FATAL_ERROR "rustc cannot build for ${target}:\n${complaint}")
endif()
file(REMOVE "${PROJECT_BINARY_DIR}/empty.a")
file(READ "${PROJECT_BINARY_DIR}/system-libraries.txt" system)
string(REGEX MATCHALL "[^ \r\n]+" system "${system}")
# The compiler adds its own runtime anyway.
list(FILTER system EXCLUDE REGEX "^(-lgcc_s|-lc|-lSystem|/defaultlib:.*)$")

set(products "${built}/${shared_file}" "${built}/${STATIC}")
if(IMPORT)
  list(APPEND products "${built}/${IMPORT}")
endif()
# Always optimised, as a debug build is some thirty times slower. Cargo knows when nothing is to do.
add_custom_target(dicg_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env "RUSTC=${DICG_RUSTC}"
    "${DICG_CARGO}" rustc --release --lib --locked --target-dir "${cargo_output}" ${target_option}
    -- ${link_options}
  BYPRODUCTS ${products}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

add_library(dicg_shared SHARED IMPORTED GLOBAL)
set_property(TARGET dicg_shared PROPERTY IMPORTED_LOCATION "${built}/${shared_file}")
if(IMPORT)
  set_property(TARGET dicg_shared PROPERTY IMPORTED_IMPLIB "${built}/${IMPORT}")
else()
  set_property(TARGET dicg_shared PROPERTY IMPORTED_SONAME "${SONAME}")
endif()
add_library(dicg_static STATIC IMPORTED GLOBAL)
set_property(TARGET dicg_static PROPERTY IMPORTED_LOCATION "${built}/${STATIC}")
target_link_libraries(dicg_static INTERFACE ${system})
foreach(library dicg_shared dicg_static)
  target_include_directories(${library} INTERFACE "${PROJECT_SOURCE_DIR}/include")
  add_dependencies(${library} dicg_cargo)
endforeach()

add_library(dicg::dicg_static ALIAS dicg_static)
if(BUILD_SHARED_LIBS)
  add_library(dicg::dicg ALIAS dicg_shared)
else()
  add_library(dicg::dicg ALIAS dicg_static)
endif()

option(DICG_INSTALL "Install dicg's headers, libraries and CMake package" ${PROJECT_IS_TOP_LEVEL})
if(DICG_INSTALL)
  # The templates take these, and the other names in capitals above.
  set(LIBDIR lib)
  set(UP ..)
  set(MAJOR ${PROJECT_VERSION_MAJOR})
  set(POINTER ${CMAKE_SIZEOF_VOID_P})
  list(JOIN system " " SYSTEM)
  set(shared_folder lib)
  if(IMPORT)
    set(shared_folder bin)
    install(FILES "${built}/${IMPORT}" DESTINATION lib)
  endif()
  set(SHARED ${shared_folder}/${shared_file})
  install(PROGRAMS "${built}/${shared_file}" DESTINATION ${shared_folder})
  install(FILES "${built}/${STATIC}" DESTINATION lib)
  install(DIRECTORY include/ DESTINATION include)
  foreach(name dicgConfig.cmake dicgConfigVersion.cmake)
    configure_file(packaging/${name}.in package/${name} @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/package/${name}" DESTINATION lib/cmake/dicg)
  endforeach()
endif()
