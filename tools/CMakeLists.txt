# Whatever links optamp_spice looks for this at run time, by the same path below the build folder as below a prefix.
add_executable(optamp-ngspice helper/main.cpp ../spice/ngspice/worker.cpp ../spice/ngspice/protocol.cpp
                              ../spice/platform.cpp)
target_include_directories(optamp-ngspice PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(optamp-ngspice SYSTEM PRIVATE ${NGSPICE_INCLUDE_DIR})
target_link_libraries(optamp-ngspice PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(optamp-ngspice PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/optamp)
optamp_compile_options(optamp-ngspice)
add_dependencies(optamp_spice optamp-ngspice)

file(GLOB_RECURSE result_sources CONFIGURE_DEPENDS results/*.cpp)
add_library(optamp_results STATIC ${result_sources})
target_link_libraries(optamp_results PUBLIC optamp_spice PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(optamp_results PUBLIC OPTAMP_VERSION="${PROJECT_VERSION}")
set_source_files_properties(results/report/versions.cpp PROPERTIES
  COMPILE_DEFINITIONS OPTAMP_IPOPT_VERSION="${IPOPT_VERSION}")
target_include_directories(optamp_results SYSTEM PRIVATE ${NGSPICE_INCLUDE_DIR} ${SUNDIALS_INCLUDE_DIR})
optamp_compile_options(optamp_results)
optamp_unite(optamp_results)

file(GLOB command_sources CONFIGURE_DEPENDS commands/*.cpp)
add_library(optamp_commands STATIC ${command_sources})
target_link_libraries(optamp_commands PUBLIC optamp_results)
optamp_compile_options(optamp_commands)
optamp_unite(optamp_commands)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(optamp_cli OBJECT ${cli_sources})
target_link_libraries(optamp_cli PUBLIC optamp_public PRIVATE CLI11::CLI11)
set_source_files_properties(cli/arguments.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
optamp_compile_options(optamp_cli)
optamp_unite(optamp_cli)

add_executable(optamp)
target_link_libraries(optamp PRIVATE optamp_cli)
set_target_properties(optamp PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_subdirectory(library)
add_subdirectory(packaging)
add_subdirectory(python)
if(OPTAMP_TESTS)
  add_subdirectory(benchmarks)
endif()
