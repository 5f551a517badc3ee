# The Valgrind tool behind `mmusim record`. A tool is a static program with no C library, at Valgrind's own address.
pkg_check_modules(MmusimValgrind QUIET valgrind)
if(MmusimValgrind_FOUND)
  pkg_get_variable(platform valgrind platform)
  pkg_get_variable(load_address valgrind valt_load_address)
endif()
if(NOT MMUSIM_RECORDER OR NOT platform STREQUAL "amd64-linux")
  message(STATUS "The recorder is not built. It needs Valgrind for x86-64 Linux.")
  return()
endif()

# The sanitizers, and whatever else the rest is built with, need a C library.
set(CMAKE_C_FLAGS "")
set(CMAKE_EXE_LINKER_FLAGS "")
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(mmusim_recorder ${sources})
set_target_properties(mmusim_recorder PROPERTIES OUTPUT_NAME recorder-${platform} UNITY_BUILD OFF
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/mmusim)
target_include_directories(mmusim_recorder SYSTEM PRIVATE ${MmusimValgrind_INCLUDE_DIRS})
target_compile_definitions(mmusim_recorder PRIVATE VGA_amd64=1 VGO_linux=1 VGP_amd64_linux=1 VGPV_amd64_linux_vanilla=1)
target_compile_options(mmusim_recorder PRIVATE -O2 -Wall -Wextra -Wshadow -Wconversion $<$<BOOL:${MMUSIM_WERROR}>:-Werror>
  -fno-builtin -fno-stack-protector -fno-strict-aliasing -fno-pie)
target_link_options(mmusim_recorder PRIVATE -static -no-pie -nodefaultlibs -nostartfiles -u _start
  LINKER:--build-id=none LINKER:-Ttext-segment=${load_address})
# For main.c and crowding.c.
target_link_options(mmusim_recorder PRIVATE LINKER:--wrap=vgModuleLocal_read_debuginfo_dwarf3
  LINKER:--wrap=vgPlain_am_notify_client_mmap LINKER:--wrap=vgPlain_am_notify_mprotect LINKER:--wrap=vgPlain_am_notify_munmap)
find_library(MMUSIM_VALGRIND_SUPPORT gcc-sup-${platform} HINTS ${MmusimValgrind_LIBRARY_DIRS})
target_link_libraries(mmusim_recorder PRIVATE ${MmusimValgrind_LDFLAGS} $<$<BOOL:${MMUSIM_VALGRIND_SUPPORT}>:${MMUSIM_VALGRIND_SUPPORT}>)
add_dependencies(mmusim mmusim_recorder)
install(TARGETS mmusim_recorder DESTINATION libexec/mmusim)
