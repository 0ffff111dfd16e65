cmake_minimum_required(VERSION 3.18)
project(zerolocus LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(ZEROLOCUS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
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
            target_compile_options(_${name} PRIVATE -O1 -g ${sanitizers})
            target_link_options(_${name} PRIVATE ${sanitizers})
        endif()
        install(TARGETS _${name} LIBRARY DESTINATION zerolocus)
    endif()
endforeach()
