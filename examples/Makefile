# An ordinary debug build: nothing here is for LLDB Zombie.
CFLAGS = -g -O0

ifeq ($(shell uname),Darwin)
OBJC = clang -fno-objc-arc
FOUNDATION = -framework Foundation
else
OBJC = gcc -std=gnu11 -fobjc-exceptions -fconstant-string-class=NSConstantString \
	-I$(shell gnustep-config --variable=GNUSTEP_SYSTEM_HEADERS)
FOUNDATION = $(shell gnustep-config --base-libs)
endif

all: build/library build/theme build/list $(if $(shell command -v swiftc),build/gallery)

build/%: %.m
	@mkdir -p build
	$(OBJC) $(CFLAGS) $< -o $@ $(FOUNDATION)

build/%: %.c
	@mkdir -p build
	$(CC) $(CFLAGS) $< -o $@

build/%: %.swift
	@mkdir -p build
	swiftc -g $< -o $@

clean:
	rm -rf build

.PHONY: all clean
