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
# Those that use deal.II are loaded at their first call, by source/simulation/stand_ins.cc.
set(deal_sources mesh/distribution/delivery.cc mesh/distribution/partition.cc
    mesh/generators/generate.cc operator/finite_element/assembly.cc operator/rows/trilinos.cc)
list(TRANSFORM deal_sources PREPEND ${PROJECT_SOURCE_DIR}/source/)
list(REMOVE_ITEM library_sources ${deal_sources})
add_library(ifrk SHARED ${library_sources})
add_library(ifrk::ifrk ALIAS ifrk)
add_library(ifrk_deal MODULE ${deal_sources})
link_busiest_libraries_first(ifrk_deal)
target_link_libraries(ifrk_deal PRIVATE ifrk)
foreach(target ifrk ifrk_deal)
  set_target_properties(${target} PROPERTIES DEFINE_SYMBOL ifrk_EXPORTS)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE source)
  target_compile_definitions(${target} PRIVATE IFRK_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE -fno-semantic-interposition -fno-math-errno
                         $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
  target_link_libraries(${target} PRIVATE ifrk_dependencies)
endforeach()

add_executable(ifrk_program source/cli/main.cc)
set_target_properties(ifrk_program PROPERTIES OUTPUT_NAME ifrk BUILD_RPATH ${PROJECT_BINARY_DIR})
target_include_directories(ifrk_program PRIVATE source)
target_link_libraries(ifrk_program PRIVATE ${CMAKE_DL_LIBS})
# The old kind of search path holds even where a sanitizer makes the call of dlopen.
target_link_options(ifrk_program PRIVATE LINKER:--disable-new-dtags)
add_dependencies(ifrk_program ifrk_deal)

if(IFRK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(source/python/module.cmake)
include(source/package/install.cmake)
