find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ../source)
target_compile_options(test_support PUBLIC -O1)
target_link_libraries(test_support PUBLIC ifrk ifrk_dependencies GTest::gmock rapidcheck)
add_dependencies(test_support ifrk_deal)

# One program for each folder of source/.
file(GLOB folders RELATIVE ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/source/*)
foreach(folder ${folders})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support)
  add_dependencies(test_${folder} ifrk_program)
  add_test(NAME ${folder} COMMAND test_${folder} --gtest_filter=-*Mpi*)
endforeach()

# Waiting ranks spin, so these tests get the machine to themselves.
foreach(folder operator solver output cli)
  add_test(NAME ${folder}_mpi COMMAND test_${folder} --gtest_filter=*Mpi*)
  set_tests_properties(${folder}_mpi PROPERTIES RUN_SERIAL ON)
endforeach()

# Under the sanitizers, g++ 12 warns falsely within std::regex.
if(IFRK_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(cli/layout.cc cli/release.cc zoo/zoo.cc PROPERTIES
    COMPILE_OPTIONS -Wno-maybe-uninitialized)
endif()

set_source_files_properties(support/paths.cc PROPERTIES COMPILE_DEFINITIONS
  "IFRK_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";IFRK_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")

file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmark/*.cc)
add_executable(ifrk_benchmark EXCLUDE_FROM_ALL ${benchmark_sources})
target_include_directories(ifrk_benchmark PRIVATE . ../source)
target_link_libraries(ifrk_benchmark PRIVATE ifrk ifrk_dependencies)
add_dependencies(ifrk_benchmark ifrk_deal)
# This peer is optimised for the machine. It shares no inline function that is hot in another file.
set_source_files_properties(benchmark/rkc.cc PROPERTIES COMPILE_OPTIONS
  "-O3;-march=native;-ffp-contract=fast;-fopenmp-simd")
# So is this one, and only with fast-math does it get the C library's vector functions.
set_source_files_properties(benchmark/rush_larsen.cc PROPERTIES COMPILE_OPTIONS
  "-O3;-march=native;-ffast-math;-fopenmp-simd")

# What users wrote for each release must compile unchanged, against the public headers alone.
add_library(released_plugins MODULE release/plugins.cc)
add_executable(released_program release/program.cc)
add_library(second_plugins MODULE release/second/plugins.cc)
add_executable(second_program release/second/program.cc)
foreach(target released_plugins released_program second_plugins second_program)
  target_link_libraries(${target} PRIVATE ifrk::ifrk)
  add_dependencies(test_cli ${target})
endforeach()

find_library(cvode_library sundials_cvode REQUIRED)
target_link_libraries(test_system PRIVATE ${cvode_library})
find_library(sundials_klu_library sundials_sunlinsolklu REQUIRED)
target_link_libraries(ifrk_benchmark PRIVATE ${cvode_library} ${sundials_klu_library})
set_source_files_properties(benchmark/cvode.cc PROPERTIES COMPILE_OPTIONS
  "-isystem;/usr/include/suitesparse")

# Small models against CVODE. The benchmark takes them too.
file(GLOB zoo_sources CONFIGURE_DEPENDS zoo/*.cc)
list(FILTER zoo_sources EXCLUDE REGEX "/(zoo|steady)\\.cc$")
add_library(zoo STATIC ${zoo_sources})
target_link_libraries(zoo PUBLIC test_support ${cvode_library} ${sundials_klu_library})
add_executable(test_zoo zoo/zoo.cc zoo/steady.cc)
target_link_libraries(test_certificate PRIVATE zoo)
target_link_libraries(test_zoo PRIVATE zoo)
add_test(NAME zoo COMMAND test_zoo --gtest_filter=-*random*:Steady*)
add_test(NAME zoo_random COMMAND test_zoo --gtest_filter=*random*)
add_test(NAME zoo_steady COMMAND test_zoo --gtest_filter=Steady*)
add_executable(ifrk_zoo_race EXCLUDE_FROM_ALL benchmark/zoo/race.cc)
target_link_libraries(ifrk_zoo_race PRIVATE zoo)
add_dependencies(ifrk_benchmark ifrk_zoo_race)
