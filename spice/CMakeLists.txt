optamp_layer(optamp_spice FAST native top)
target_include_directories(optamp_spice SYSTEM PRIVATE ${NGSPICE_INCLUDE_DIR} ${KLU_INCLUDE_DIR})
target_link_libraries(optamp_spice PUBLIC optamp_netlist PRIVATE nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

# The native engine's kernel is built once for each instruction set, and one is chosen at run time.
set_property(SOURCE native/kernel/portable.cpp native/kernel/avx2.cpp native/kernel/avx512.cpp
             PROPERTY COMPILE_OPTIONS -fno-math-errno -fno-trapping-math $<$<CONFIG:Release>:-O2>)
set_property(SOURCE native/kernel/portable.cpp native/kernel/avx2.cpp native/kernel/avx512.cpp
             PROPERTY SKIP_PRECOMPILE_HEADERS ON)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_property(SOURCE native/kernel/avx2.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx2)
  set_property(SOURCE native/kernel/avx512.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx512f -mavx512dq)
endif()
