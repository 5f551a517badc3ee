# The QEMU plugin behind `mmusim record` for RISC-V and AArch64 programs. It needs nothing of QEMU's to be built.
if(NOT MMUSIM_RECORDER)
  return()
endif()

# QEMU cannot load a library that needs a sanitizer's run time.
set(CMAKE_C_FLAGS "")
set(CMAKE_MODULE_LINKER_FLAGS "")
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(mmusim_qemu_plugin MODULE ${sources} ../recorder/calls.c ../recorder/meetings.c)
set_target_properties(mmusim_qemu_plugin PROPERTIES PREFIX "" OUTPUT_NAME qemu-plugin UNITY_BUILD OFF
  C_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/mmusim)
target_include_directories(mmusim_qemu_plugin PRIVATE ${PROJECT_SOURCE_DIR}/traces)
target_compile_definitions(mmusim_qemu_plugin PRIVATE _GNU_SOURCE)
target_compile_options(mmusim_qemu_plugin PRIVATE -O2 -pthread -ftls-model=initial-exec
  -Wall -Wextra -Wshadow -Wconversion $<$<BOOL:${MMUSIM_WERROR}>:-Werror>)
target_link_options(mmusim_qemu_plugin PRIVATE -pthread)
add_dependencies(mmusim mmusim_qemu_plugin)
install(TARGETS mmusim_qemu_plugin DESTINATION libexec/mmusim)
