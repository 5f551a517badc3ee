# What `cmake --install` and CPack give. The program finds its own files from where it lies, so a prefix can be moved.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mmusim)
install(TARGETS mmusim DESTINATION bin)

# The headers that docs/embedding.md lists, and those that they include.
set(headers_to_install hw/mmu.h platform/simulate.h tlb/policy.h tlb/prefetcher.h paging/format.h paging/radix.h
  policy/policy.h policy/slots.h trace/generate/generate.h base/histogram.h base/random.h base/events/mmu.h
  base/events/cpu.h base/events/os.h base/events/cores.h)
set(installed_headers)
while(headers_to_install)
  list(POP_FRONT headers_to_install header)
  if(NOT header IN_LIST installed_headers)
    list(APPEND installed_headers ${header})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS models/mmusim/${header})
    cmake_path(GET header PARENT_PATH folder)
    install(FILES models/mmusim/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mmusim/${folder})
    file(STRINGS models/mmusim/${header} included REGEX "^#include <mmusim/")
    list(TRANSFORM included REPLACE "^#include <mmusim/([^>]*)>.*" "\\1")
    list(APPEND headers_to_install ${included})
  endif()
endwhile()

install(EXPORT mmusim NAMESPACE mmusim:: FILE mmusimTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/mmusimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/mmusimConfig.cmake ${PROJECT_BINARY_DIR}/mmusimConfigVersion.cmake cmake/Dependencies.cmake
  cmake/SystemC.cmake DESTINATION ${package_folder})

install(DIRECTORY rtl models/mmusim/platform/presets tb/examples DESTINATION share/mmusim PATTERN __pycache__ EXCLUDE)
install(DIRECTORY traces DESTINATION share/mmusim FILES_MATCHING PATTERN *.mmt PATTERN programs EXCLUDE PATTERN recorder EXCLUDE
  PATTERN qemu-plugin EXCLUDE)
install(FILES traces/guests/job-init traces/guests/pager traces/guests/marks.h DESTINATION share/mmusim/traces/guests)
install(DIRECTORY docs DESTINATION share/doc/mmusim)
install(FILES README.md CHANGELOG.md DESTINATION share/doc/mmusim)
install(FILES tb/app/cli/completion.bash DESTINATION share/bash-completion/completions RENAME mmusim)

set(make_manual ${PROJECT_SOURCE_DIR}/tb/app/cli/make-manual)
add_custom_command(OUTPUT mmusim.1 DEPENDS mmusim ${make_manual} VERBATIM COMMAND ${make_manual} $<TARGET_FILE:mmusim> mmusim.1)
add_custom_target(mmusim_manual ALL DEPENDS mmusim.1)
install(FILES ${PROJECT_BINARY_DIR}/mmusim.1 DESTINATION share/man/man1)

if(MMUSIM_PACKAGE)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME mmusim)
  set(CPACK_PACKAGE_VERSION ${PROJECT_VERSION})
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY ${PROJECT_DESCRIPTION})
  set(CPACK_PACKAGE_DESCRIPTION "Runs memory traces through a TLB, page tables, an OS and a disk in SystemC.")
  set(CPACK_PACKAGE_CONTACT "The mmusim developers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "valgrind, verilator, g++, make, opensbi, qemu-user")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "yosys, slurm-client, pkg-config, libsystemc-dev, libfmt-dev, libtomlplusplus-dev, \
nlohmann-json3-dev, zlib1g-dev, liblzma-dev, libzstd-dev, libbz2-dev, liblz4-dev, libminizip-dev")
  include(CPack)
endif()
