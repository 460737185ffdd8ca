file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(optamp_benchmark_support STATIC ${support_sources})
target_link_libraries(optamp_benchmark_support PUBLIC optamp_results)
set_source_files_properties(support/files.cpp PROPERTIES COMPILE_DEFINITIONS
  "OPTAMP_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";OPTAMP_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")
optamp_compile_options(optamp_benchmark_support)

# Each file here is one benchmark, which `tools/bench NAME` builds and runs.
file(GLOB benchmarks CONFIGURE_DEPENDS *.cpp)
foreach(source ${benchmarks})
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench-${name} ${source})
  target_link_libraries(bench-${name} PRIVATE optamp_benchmark_support nlohmann_json::nlohmann_json)
  add_dependencies(bench-${name} optamp)
  optamp_compile_options(bench-${name})
  # The tests need none of them, but a strict build checks them all.
  set_target_properties(bench-${name} PROPERTIES EXCLUDE_FROM_ALL $<NOT:$<BOOL:${OPTAMP_WERROR}>>)
endforeach()

# The semidefinite baseline needs DSDP, which nothing else may link.
find_library(DSDP_LIBRARY dsdp)
find_path(DSDP_INCLUDE_DIR dsdp/dsdp5.h)
if(DSDP_LIBRARY AND DSDP_INCLUDE_DIR)
  target_include_directories(bench-binary SYSTEM PRIVATE ${DSDP_INCLUDE_DIR})
  target_sources(bench-binary PRIVATE binary/baselines.cpp)
  target_link_libraries(bench-binary PRIVATE ${DSDP_LIBRARY})
else()
  message(STATUS "DSDP (libdsdp-dev) is missing, so bench-binary cannot be built")
  set_target_properties(bench-binary PROPERTIES EXCLUDE_FROM_ALL TRUE)
endif()
