# libcamrig alone, for Windows, macOS and Linux. It gives the target camrig::camrig.
cmake_minimum_required(VERSION 3.16)

get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
file(STRINGS "${root}/Makefile" version REGEX "^VERSION := ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(camrig VERSION ${version} LANGUAGES C)

if(WIN32 OR APPLE)
  set(tls_by_default OFF)
else()
  set(tls_by_default ON)
endif()
option(CAMRIG_TLS "Connect to https and wss URLs, with GnuTLS" ${tls_by_default})

file(GLOB sources CONFIGURE_DEPENDS *.c net/*.c)
list(FILTER sources EXCLUDE REGEX "/tls(_absent)?\\.c$")
set(protocol_sources
  base/alloc.c base/buffer.c base/list.c base/scene_clock.c
  geometry/mat4.c geometry/quat.c geometry/rotation.c geometry/scalar.c
  json/quote.c websocket/frames.c)
list(TRANSFORM protocol_sources PREPEND "${root}/protocol/")

# Always shared, so that none of its inner names can clash with one of the program's.
add_library(camrig SHARED ${sources} ${protocol_sources} system/sockets.c)
add_library(camrig::camrig ALIAS camrig)
set_target_properties(camrig PROPERTIES
  C_STANDARD 11 C_VISIBILITY_PRESET hidden DEFINE_SYMBOL CAMRIG_EXPORTS
  VERSION ${PROJECT_VERSION} SOVERSION 0)

include(GNUInstallDirs)
target_include_directories(camrig PRIVATE "${root}" PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_definitions(camrig PRIVATE CAMRIG_VERSION="${PROJECT_VERSION}")

if(WIN32)
  target_sources(camrig PRIVATE system/windows.c)
  target_compile_definitions(camrig PRIVATE _WIN32_WINNT=0x0602 _USE_MATH_DEFINES)
  target_link_libraries(camrig PRIVATE ws2_32 bcrypt)
  # The same file names from every compiler.
  set_target_properties(camrig PROPERTIES PREFIX "" IMPORT_PREFIX "" IMPORT_SUFFIX ".lib")
else()
  find_package(Threads REQUIRED)
  target_sources(camrig PRIVATE system/posix.c)
  target_compile_definitions(camrig PRIVATE _GNU_SOURCE)
  target_link_libraries(camrig PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
endif()

if(MSVC)
  target_compile_options(camrig PRIVATE "/FI${CMAKE_CURRENT_SOURCE_DIR}/system/msvc.h"
    "$<$<C_COMPILER_ID:MSVC>:/experimental:c11atomics>")
else()
  # So that every machine of an installation rounds alike.
  target_compile_options(camrig PRIVATE -ffp-contract=off)
endif()
if(MINGW)
  # C99's printf and an exact strtod, and no DLL of the compiler's own.
  target_compile_definitions(camrig PRIVATE __USE_MINGW_ANSI_STDIO=1)
  target_link_options(camrig PRIVATE -static-libgcc)
endif()

if(CAMRIG_TLS)
  find_package(GnuTLS REQUIRED)
  target_sources(camrig PRIVATE net/tls.c)
  target_link_libraries(camrig PRIVATE GnuTLS::GnuTLS)
else()
  target_sources(camrig PRIVATE net/tls_absent.c)
endif()

set(config_folder "${CMAKE_INSTALL_LIBDIR}/cmake/camrig")
set(VERSION ${PROJECT_VERSION})
configure_file(camrig-config-version.cmake.in camrig-config-version.cmake @ONLY)
install(TARGETS camrig EXPORT camrig)
install(FILES include/camrig.h TYPE INCLUDE)
install(EXPORT camrig NAMESPACE camrig:: FILE camrig-config.cmake DESTINATION "${config_folder}")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/camrig-config-version.cmake"
  DESTINATION "${config_folder}")
