find_package(CLI11 REQUIRED)
pkg_check_modules(MmusimXxhash REQUIRED IMPORTED_TARGET libxxhash)

# mmusim_tb_library(NAME libraries...) makes tb_NAME from the sources in folder NAME, other than main.cpp.
function(mmusim_tb_library name)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  add_library(tb_${name} STATIC ${sources})
  target_include_directories(tb_${name} PUBLIC ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  target_link_libraries(tb_${name} PUBLIC fmt::fmt ${ARGN})
  mmusim_warnings(tb_${name})
endfunction()

add_library(tb_entry OBJECT host/main.cpp)
target_link_libraries(tb_entry PUBLIC mmusim::systemc)

# mmusim_program(NAME MAIN libraries...) makes a program whose file MAIN defines sc_main.
function(mmusim_program name main)
  add_executable(${name} ${main})
  set_source_files_properties(${main} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(${name} PRIVATE tb_entry ${ARGN})
  mmusim_warnings(${name})
endfunction()

mmusim_tb_library(host mmusim::trace PkgConfig::MmusimXxhash)
add_subdirectory(cosim)
mmusim_tb_library(explore tb_cosim mmusim::analysis)

find_file(MMUSIM_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js DOC "Chart.js 3, from libjs-chart.js" REQUIRED)
file(GLOB web CONFIGURE_DEPENDS report/web/*)
mmusim_tb_library(report tb_explore)
mmusim_embed(tb_report page_files ${web} ${MMUSIM_CHART_JS})

mmusim_tb_library(studies tb_report)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/mmusim)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/traces ${PROJECT_BINARY_DIR}/share/mmusim/traces SYMBOLIC)

mmusim_tb_library(record tb_host)
target_include_directories(tb_record PUBLIC ${PROJECT_SOURCE_DIR}/traces)

mmusim_tb_library(cli tb_studies tb_record CLI11::CLI11)
target_compile_definitions(tb_cli PRIVATE MMUSIM_VERSION="${PROJECT_VERSION}")
mmusim_program(mmusim cli/main.cpp tb_cli)
# Once installed, it must still find a SystemC that is outside the system's folders.
set_target_properties(mmusim PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# Under the sanitizers these take minutes to optimise, and the tests spend little time in them.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set_property(TARGET tb_explore tb_report tb_studies tb_cli APPEND PROPERTY COMPILE_OPTIONS -O0)
endif()

if(MMUSIM_TESTS)
  mmusim_tb_library(soak tb_host mmusim::platform)
  mmusim_program(mmusim-soak soak/main.cpp tb_soak)

  mmusim_tb_library(bench tb_host mmusim::analysis)
  add_executable(mmusim-bench bench/main.cpp)
  target_link_libraries(mmusim-bench PRIVATE tb_bench)
  target_compile_definitions(tb_bench PUBLIC MMUSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  mmusim_warnings(mmusim-bench)

  # The package check builds and runs these against an installed copy. This target is for the linter.
  file(GLOB examples CONFIGURE_DEPENDS examples/*.cpp)
  add_library(tb_examples OBJECT EXCLUDE_FROM_ALL ${examples} fuzz/main.cpp)
  set_target_properties(tb_examples PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(tb_examples PRIVATE tb_fuzz)

  mmusim_tb_library(fuzz tb_explore PkgConfig::MmusimZstd)
  if(MMUSIM_FUZZ)
    add_executable(mmusim-fuzz fuzz/main.cpp)
    target_link_libraries(mmusim-fuzz PRIVATE tb_fuzz)
    target_link_options(mmusim-fuzz PRIVATE -fsanitize=fuzzer)
  endif()

  add_subdirectory(tests)
endif()
