find_package(CLI11 REQUIRED)

# mmusim_tb_library(NAME libraries...) makes tb_NAME from the sources in folder NAME.
function(mmusim_tb_library name)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  add_library(tb_${name} STATIC ${sources})
  target_include_directories(tb_${name} PUBLIC ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  target_link_libraries(tb_${name} PUBLIC fmt::fmt ${ARGN})
  mmusim_warnings(tb_${name})
endfunction()

mmusim_tb_library(cli mmusim::platform mmusim::analysis CLI11::CLI11)
target_compile_definitions(tb_cli PRIVATE MMUSIM_VERSION="${PROJECT_VERSION}")

add_executable(mmusim cli/main.cpp)
target_link_libraries(mmusim PRIVATE tb_cli)
mmusim_warnings(mmusim)

if(MMUSIM_TESTS)
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
