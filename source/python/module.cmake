# The Python package: in build/python/ifrk, and installed where Debian's Python looks.

# A Python from pyenv or conda that comes first in the PATH would not see the installed package.
if(NOT DEFINED Python3_EXECUTABLE AND EXISTS /etc/debian_version)
  set(Python3_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(Python3_FOUND)
  find_package(pybind11 2.10 CONFIG QUIET)
endif()
option(IFRK_PYTHON "Build the Python module" ${pybind11_FOUND})
# An interpreter without the sanitizers cannot load a library with them.
if(NOT IFRK_PYTHON OR IFRK_SANITIZE)
  return()
endif()
if(NOT pybind11_FOUND)
  message(FATAL_ERROR "IFRK_PYTHON needs python3-dev and pybind11-dev. Install them, or turn it off.")
endif()

set(package ${PROJECT_BINARY_DIR}/python/ifrk)
file(GLOB binding_sources CONFIGURE_DEPENDS source/python/*.cc)
Python3_add_library(ifrk_python MODULE WITH_SOABI ${binding_sources})
set_target_properties(ifrk_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
target_include_directories(ifrk_python PRIVATE source)
target_compile_definitions(ifrk_python PRIVATE IFRK_VERSION="${PROJECT_VERSION}")
target_compile_options(ifrk_python PRIVATE -O1)
target_link_libraries(ifrk_python PRIVATE ifrk pybind11::headers)
add_dependencies(ifrk_python ifrk_deal)

file(GLOB python_sources CONFIGURE_DEPENDS source/python/ifrk/*.py* source/python/ifrk/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(path ${python_sources})
  get_filename_component(name ${path} NAME)
  file(CREATE_LINK ${path} ${package}/${name} SYMBOLIC)
endforeach()

if(IFRK_TESTS)
  add_test(NAME python COMMAND ${Python3_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
                               ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
