set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A vector that the library allocates is freed by a user's program. Left to itself, Eigen would do each in another way
# where AVX or a sanitizer is enabled.
set(OPTAMP_EIGEN_DEFINITIONS EIGEN_MAX_ALIGN_BYTES=16 EIGEN_MALLOC_ALREADY_ALIGNED=1)

# Warnings and floating-point rules of every target. Contraction is off so that a design has the same bytes on
# machines with and without fused multiply-add.
function(optamp_compile_options target)
  target_compile_definitions(${target} PRIVATE ${OPTAMP_EIGEN_DEFINITIONS})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                                           -ffp-contract=off $<$<BOOL:${OPTAMP_WERROR}>:-Werror>)
  # A recent clang objects to doctest's __COUNTER__, and to the inside of GCC 12's std::stable_sort.
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    target_compile_options(${target} PRIVATE -Wno-unknown-warning-option -Wno-c2y-extensions
                                             -Wno-deprecated-declarations)
  endif()
endfunction()

set(OPTAMP_COMMON_HEADERS <Eigen/SparseCore> <fmt/format.h> <functional> <map> <memory> <optional> <set> <span>)

# For code outside the inner loops. These passes and the inlining of larger functions take a quarter of GCC's time
# at -O1, and gain little there. Without them it warns of optionals that are plainly set.
set(OPTAMP_QUICK_OPTIONS -O1)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  list(APPEND OPTAMP_QUICK_OPTIONS -fno-inline-functions-called-once -fno-tree-pta -fno-ipa-modref
                                   -fno-tree-dominator-opts -fno-forward-propagate -fno-cprop-registers -fno-dse
                                   --param=max-inline-insns-single=15 -Wno-maybe-uninitialized)
endif()
set(OPTAMP_QUICK_OPTIONS "$<$<CONFIG:Release>:${OPTAMP_QUICK_OPTIONS}>")

# The common headers are parsed once for all such code. GCC 12 takes a unit's options from its precompiled header.
if(OPTAMP_UNITY)
  file(CONFIGURE OUTPUT headers.cpp CONTENT "")
  add_library(optamp_headers OBJECT ${PROJECT_BINARY_DIR}/headers.cpp)
  target_link_libraries(optamp_headers PRIVATE Eigen3::Eigen fmt::fmt Threads::Threads)
  target_precompile_headers(optamp_headers PRIVATE ${OPTAMP_COMMON_HEADERS} <chrono> <filesystem> <mutex> <random>
                            <sstream> <optamp/problem.hpp>)
  target_include_directories(optamp_headers PRIVATE ${PROJECT_SOURCE_DIR}/core/include)
  optamp_compile_options(optamp_headers)
  target_compile_options(optamp_headers PRIVATE "${OPTAMP_QUICK_OPTIONS}")
endif()

# Compiles a target as few units, since most of a small file's time goes to templates that its neighbours use too. Two
# files of a unit must therefore not define the same private name. The subfolders after FAST hold inner loops, and are
# one unit at -O2; "top" stands for the files in none. Each after APART is a unit, and so is all the rest. Those get
# -O1, which compiles a third sooner.
function(optamp_unite target)
  if(NOT OPTAMP_UNITY)
    return()
  endif()
  cmake_parse_arguments(unit "" "" "FAST;APART" ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
    set(folder top)
    if(path MATCHES "^([a-z_]+)/")
      set(folder ${CMAKE_MATCH_1})
    endif()
    set(group rest)
    if(folder IN_LIST unit_FAST)
      set(group fast)
    elseif(folder IN_LIST unit_APART)
      set(group ${folder})
    endif()
    set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${group})
  endforeach()
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  set(units ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity)
  foreach(group rest ${unit_APART})
    set_property(SOURCE ${units}/unity_${group}_cxx.cxx PROPERTY COMPILE_OPTIONS "${OPTAMP_QUICK_OPTIONS}")
  endforeach()
  set_source_files_properties(${units}/unity_fast_cxx.cxx
                              PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2> SKIP_PRECOMPILE_HEADERS ON)
  target_precompile_headers(${target} REUSE_FROM optamp_headers)
  # One file's local names would seem to shadow another's; the linter sees each file alone. GCC would also spend a
  # tenth of its time collecting garbage.
  target_compile_options(${target} PRIVATE -Wno-shadow
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage --param=ggc-min-heapsize=524288>)
endfunction()

# A layer is a static library of every source file below the calling folder. See `optamp_unite` for what follows.
function(optamp_layer target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  optamp_compile_options(${target})
  optamp_unite(${target} ${ARGN})
endfunction()
