# Script: writes NAME.c, whose array NAME holds the bytes of FILES and a closing NUL.
set(bytes "")
foreach(path IN LISTS FILES)
  file(READ ${path} content HEX)
  string(APPEND bytes ${content})
endforeach()
string(REGEX REPLACE "(................................)" "\\1\n" bytes "${bytes}")
string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," bytes "${bytes}")
file(WRITE ${NAME}.c "_Alignas(16) const unsigned char ${NAME}[] = {\n${bytes}0};\n")
