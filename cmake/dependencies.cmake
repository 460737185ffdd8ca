# Eigen 5 refuses a request for 3.4, and Eigen 3.4.0 one for a range.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "optamp needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()
find_package(nlohmann_json 3.10 REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(IPOPT REQUIRED IMPORTED_TARGET ipopt)
pkg_check_modules(CBC REQUIRED IMPORTED_TARGET cbc osi-clp clp osi coinutils)
pkg_check_modules(WORKBOOK REQUIRED IMPORTED_TARGET libzip expat)

# SUNDIALS' own CMake package drags in MPI, PETSc and hypre, and KLU has none, so both are found by hand.
find_path(SUNDIALS_INCLUDE_DIR cvode/cvode.h REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas REQUIRED)
find_path(BOOST_GRAPH_INCLUDE_DIR boost/graph/adjacency_list.hpp REQUIRED)
find_path(NGSPICE_INCLUDE_DIR ngspice/sharedspice.h REQUIRED)
set(OPTAMP_SOLVER_LIBRARIES "")
foreach(name sundials_cvode sundials_ida sundials_nvecserial sundials_sunmatrixsparse sundials_sunlinsolklu klu
             lapacke)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  list(APPEND OPTAMP_SOLVER_LIBRARIES ${${name}_LIBRARY})
endforeach()

# From release 7, SUNDIALS has a core library; and where it was built with MPI, as Debian's is, its headers include
# mpi.h and name MPI_COMM_NULL. optamp itself never calls MPI.
file(STRINGS ${SUNDIALS_INCLUDE_DIR}/sundials/sundials_config.h sundials_facts
     REGEX "^#define SUNDIALS_(VERSION_MAJOR|MPI_ENABLED) ")
string(REGEX MATCH "VERSION_MAJOR +([0-9]+)" sundials_major "${sundials_facts}")
if(CMAKE_MATCH_1 GREATER_EQUAL 7)
  find_library(sundials_core_LIBRARY sundials_core REQUIRED)
  list(APPEND OPTAMP_SOLVER_LIBRARIES ${sundials_core_LIBRARY})
  if(sundials_facts MATCHES "MPI_ENABLED +1")
    set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's C++ bindings" FORCE)
    find_package(MPI REQUIRED COMPONENTS CXX)
    list(APPEND OPTAMP_SOLVER_LIBRARIES MPI::MPI_CXX)
  endif()
endif()
