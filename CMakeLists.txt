cmake_minimum_required(VERSION 3.16)
project(tap485 VERSION 0.1.0 LANGUAGES C DESCRIPTION "Listen-only RS-485 analyzer for Modbus and Baumer ASCII")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(TAP485_WERROR "Treat warnings as errors" OFF)
option(TAP485_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TAP485_FUZZ "Build the libFuzzer targets; needs clang" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

add_compile_definitions(_FILE_OFFSET_BITS=64 TAP485_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wvla -Wno-missing-field-initializers)
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # Texts are cut to their buffers on purpose.
  add_compile_options(-Wno-format-truncation)
  # A record passes through some two hundred small functions, more than GCC would join of its own accord.
  if(CMAKE_BUILD_TYPE STREQUAL "Release")
    add_compile_options(--param=inline-unit-growth=100 --param=max-inline-insns-auto=80
                        --param=large-function-growth=1000 --param=large-stack-frame-growth=10000)
  endif()
endif()
include(CheckCCompilerFlag)
check_c_compiler_flag(-mstringop-strategy=vector_loop HAS_STRINGOP_STRATEGY)
if(HAS_STRINGOP_STRATEGY)
  # GCC on x86 would clear each record with "rep stos", whose start costs a tenth of the time of a check.
  # A release's code is made as it is linked, and clang-tidy would refuse these among the compiler's options.
  add_link_options(-mmemset-strategy=vector_loop:512:noalign,libcall:-1:noalign
                   -mmemcpy-strategy=vector_loop:512:noalign,libcall:-1:noalign)
endif()
check_c_compiler_flag(-mprfchw HAS_PREFETCH_FOR_WRITING)
if(HAS_PREFETCH_FOR_WRITING AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  # For capture/read/ahead.c. Old processors pass over the instruction.
  add_compile_options(-mprfchw)
endif()
if(TAP485_WERROR)
  add_compile_options(-Werror)
endif()
if(TAP485_SANITIZE OR TAP485_FUZZ)
  add_compile_options(-g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(TAP485_FUZZ)
  # Tracing comparisons takes a third of the time, and the seeds already hold the magic numbers.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
endif()

include(CheckIPOSupported)
check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE)

find_package(PkgConfig REQUIRED)
if(WIN32)
  include(cmake/windows.cmake)
else()
  include(cmake/posix.cmake)
endif()
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(CURSES REQUIRED IMPORTED_TARGET ncursesw)
pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua54 lua>=5.4)

include(cmake/embed.cmake)
file(GLOB_RECURSE LUA_FILES CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} lua/*.lua)
foreach(path ${LUA_FILES} captures/demo.pcapng)
  embed(${path} ${PROJECT_SOURCE_DIR}/${path})
endforeach()

include(cmake/libraries.cmake)

file(GLOB COMMAND_SOURCES CONFIGURE_DEPENDS cli/commands/*.c)
set(COMMAND_LIST "")
foreach(source ${COMMAND_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  string(TOUPPER ${name} name)
  string(APPEND COMMAND_LIST "COMMAND(COMMAND_${name})\n")
endforeach()
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/generated/commands.inc CONTENT "${COMMAND_LIST}")

add_executable(tap485 cli/main.c)
target_include_directories(tap485 PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(tap485 PRIVATE cli)

# A part adds its own targets, embedded files and install rules.
file(GLOB PARTS CONFIGURE_DEPENDS cmake/parts/*.cmake)
foreach(part ${PARTS})
  include(${part})
endforeach()
generate_embedded(${PROJECT_BINARY_DIR}/embedded.c)
