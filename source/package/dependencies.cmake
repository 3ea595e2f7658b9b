# Everything that ifrk links, as the one target ifrk_dependencies.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT DEAL_II_WITH_MPI OR NOT DEAL_II_WITH_TRILINOS)
  message(FATAL_ERROR "ifrk needs a deal.II with MPI and Trilinos, such as Debian's libdeal.ii-dev.")
endif()
find_package(Boost 1.74 REQUIRED COMPONENTS locale program_options)
find_package(LAPACK REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(numerics REQUIRED IMPORTED_TARGET fftw3 libhwy liblz4 liblzma libtiff-4 pangocairo qhull_r sleef)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)
find_library(HYPRE_LIBRARY HYPRE REQUIRED)
find_path(HYPRE_HEADERS HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_library(GLPK_LIBRARY glpk REQUIRED)

add_library(ifrk_dependencies INTERFACE)
# DEAL_II_SETUP_TARGET would override our flags, so deal.II is taken by its parts. HDF5 and
# Trilinos come with it, which keeps one copy of each in the process.
target_include_directories(ifrk_dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(ifrk_dependencies INTERFACE ${DEAL_II_USER_DEFINITIONS})
target_link_libraries(ifrk_dependencies INTERFACE
  ${DEAL_II_LIBRARIES_RELEASE} Boost::locale Boost::program_options LAPACK::LAPACK MPI::MPI_CXX
  nlohmann_json::nlohmann_json PNG::PNG pugixml::pugixml TBB::tbb ZLIB::ZLIB PkgConfig::numerics
  ${CHOLMOD_LIBRARY} ${KLU_LIBRARY} ${HYPRE_LIBRARY} ${GLPK_LIBRARY} ${CMAKE_DL_LIBS})
target_link_options(ifrk_dependencies INTERFACE -fuse-ld=gold LINKER:--as-needed)
set_source_files_properties(source/solver/multigrid/coarsening.cc PROPERTIES
  COMPILE_OPTIONS "-isystem;${HYPRE_HEADERS}")

# The loader tries the libraries in the order in which they are linked, for every symbol. With those
# first that `LD_DEBUG=bindings` names most often, deal.II loads in half the time.
function(link_busiest_libraries_first target)
  set(deal ${DEAL_II_LIBRARIES_RELEASE})
  list(FILTER deal INCLUDE REGEX "/libdeal[._]")
  execute_process(COMMAND ldd ${deal} OUTPUT_VARIABLE needed ERROR_QUIET)
  set(busiest ${deal})
  foreach(name metis gmsh openblas trilinos_teuchos TK alglib crypto trilinos_epetra
               trilinos_ml trilinos_ifpack draco OpenEXR Iex)
    string(REGEX MATCHALL "/[^ ]*/lib${name}[^ /]*" found "${needed}")
    list(APPEND busiest ${found})
  endforeach()
  target_link_libraries(${target} PRIVATE -Wl,--no-as-needed ${busiest} -Wl,--as-needed)
endfunction()
