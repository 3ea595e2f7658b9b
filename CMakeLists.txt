cmake_minimum_required(VERSION 3.18)
project(ifrk VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Certified integrating factor Runge-Kutta solver for u' = Lu + f(u)")

option(IFRK_TESTS "Build the tests" ON)
option(IFRK_WERROR "Treat warnings as errors" OFF)
option(IFRK_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${IFRK_WERROR}>:-Werror>)
if(IFRK_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(source/package/dependencies.cmake)

# Sources are found, not listed: a new plug-in is one file and edits no other.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER library_sources EXCLUDE REGEX "/source/(cli/main|python/[^/]*)\\.cc$")
add_library(ifrk SHARED ${library_sources})
add_library(ifrk::ifrk ALIAS ifrk)
target_compile_features(ifrk PUBLIC cxx_std_17)
target_include_directories(ifrk
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
  PRIVATE source)
target_compile_definitions(ifrk PRIVATE IFRK_VERSION="${PROJECT_VERSION}")
target_compile_options(ifrk PRIVATE -fno-semantic-interposition -fno-math-errno
                       $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
target_link_libraries(ifrk PRIVATE ifrk_dependencies)

add_executable(ifrk_program source/cli/main.cc)
set_target_properties(ifrk_program PROPERTIES OUTPUT_NAME ifrk)
target_include_directories(ifrk_program PRIVATE source)
target_link_libraries(ifrk_program PRIVATE ifrk)

if(IFRK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(source/python/module.cmake)
include(source/package/install.cmake)
