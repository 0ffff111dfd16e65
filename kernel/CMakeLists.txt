cmake_minimum_required(VERSION 3.18)
project(zerolocus LANGUAGES NONE)

# CMake's own reports of a missing tool run to pages, so each is looked for first.
include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
    unset(CMAKE_CXX_COMPILER CACHE)
    message(FATAL_ERROR " zerolocus needs a C++20 compiler: install g++ (on macOS: xcode-select --install)")
endif()
enable_language(CXX)
if((CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 11)
   OR NOT "cxx_std_20" IN_LIST CMAKE_CXX_COMPILE_FEATURES)
    message(FATAL_ERROR " zerolocus needs a C++20 compiler, such as g++ 11 or later; ${CMAKE_CXX_COMPILER} is version ${CMAKE_CXX_COMPILER_VERSION}")
endif()
find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
    message(FATAL_ERROR " zerolocus needs Python 3.11 or later with its header Python.h: install python3-dev (Debian, Ubuntu) or python3-devel (Fedora)")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(ZEROLOCUS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Threads REQUIRED)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

# Each folder is one extension module, so that a layer loads only what it uses.
foreach(name cells digits groebner modular tracking)
    file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
    if(sources)
        nanobind_add_module(_${name} NOMINSIZE NB_DOMAIN zerolocus ${sources})
        target_include_directories(_${name} PRIVATE .)
        target_link_libraries(_${name} PRIVATE Threads::Threads)
        target_compile_options(_${name} PRIVATE -Wall -Wextra -Wno-psabi -fno-math-errno)
        # Exact sums and products break if the compiler fuses operations on its own.
        target_compile_options(_${name} PRIVATE -ffp-contract=off)
        if(ZEROLOCUS_SANITIZE)
            set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
            # Checks in every inlined copy would take many minutes to compile.
            target_compile_options(_${name} PRIVATE -O1 -g1 -fno-inline ${sanitizers})
            target_link_options(_${name} PRIVATE ${sanitizers})
        elseif(name STREQUAL "tracking")
            # Its loops are vectorised and unrolled by hand: -O3 would add only build time.
            target_compile_options(_${name} PRIVATE -O2)
        endif()
        install(TARGETS _${name} LIBRARY DESTINATION zerolocus)
    endif()
endforeach()

# A short source takes less time than its headers, so these are compiled as one. Each backend stays
# apart, since it turns on instructions of its own.
set_target_properties(_tracking PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(tracking/avx2.cpp tracking/avx512.cpp tracking/baseline.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(TARGET nanobind-static)
    set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(nanobind-static PRIVATE -O1)
endif()
