# What users run.
set(tb_side ${CMAKE_CURRENT_SOURCE_DIR})

add_library(tb_entry OBJECT host/main.cpp)
target_link_libraries(tb_entry PUBLIC mmusim::systemc)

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

pkg_check_modules(MmusimElf REQUIRED IMPORTED_TARGET libelf)
find_library(MMUSIM_DW dw DOC "libdw, from libdw-dev" REQUIRED)
mmusim_tb_library(symbols tb_host PkgConfig::MmusimElf ${MMUSIM_DW})

mmusim_tb_library(record tb_symbols mmusim::analysis mmusim::riscv)
target_include_directories(tb_record PUBLIC ${PROJECT_SOURCE_DIR}/traces)

mmusim_tb_library(native tb_host mmusim::platform)
mmusim_tb_library(calibrate tb_native tb_record tb_explore)

find_library(MMUSIM_FDT fdt DOC "libfdt, from libfdt-dev" REQUIRED)
mmusim_tb_library(boot tb_symbols mmusim::platform ${MMUSIM_FDT})
target_include_directories(tb_boot PUBLIC ${PROJECT_SOURCE_DIR}/traces)

mmusim_tb_library(selftest tb_cosim)

mmusim_tb_library(cli tb_boot tb_selftest tb_studies tb_calibrate CLI11::CLI11)
target_compile_definitions(tb_cli PRIVATE MMUSIM_VERSION="${PROJECT_VERSION}")
mmusim_program(mmusim cli/main.cpp tb_cli)
# Once installed, it must still find a SystemC that is outside the system's folders.
set_target_properties(mmusim PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# These are slow to optimise, for the JSON and option parsers in them, and no hot loop is there.
set(cold_targets tb_explore tb_report tb_studies tb_calibrate tb_cli)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set_property(TARGET ${cold_targets} APPEND PROPERTY COMPILE_OPTIONS -O0)
else()
  set_property(TARGET ${cold_targets} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endif()
