optamp_layer(optamp_core FAST ode model APART dynamics formats)
target_include_directories(optamp_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(optamp_core SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR} ${KLU_INCLUDE_DIR} ${LAPACKE_INCLUDE_DIR})
target_link_libraries(optamp_core
  PUBLIC Eigen3::Eigen fmt::fmt Threads::Threads
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::IPOPT PkgConfig::CBC PkgConfig::WORKBOOK
          Iconv::Iconv ZLIB::ZLIB ${OPTAMP_SOLVER_LIBRARIES})
