# Builds the CUDA test double. LD_LIBRARY_PATH=$(OUT) makes a process use it.
OUT ?= ../../../../../.build/cuda-double
CFLAGS ?= -O3 -g
FLAGS = $(CFLAGS) $(CPPFLAGS) -std=c11 -D_GNU_SOURCE -fPIC -pthread -Wall -Wextra -Werror
HEADERS = $(wildcard *.h api/*.h) ../../main/c/widen.c Makefile
LINK = $(CC) $(FLAGS) -shared -Wl,-soname,$(@F) -Wl,-z,defs -Wl,-rpath,'$$ORIGIN' \
	$(filter-out $(HEADERS),$^) -o $@
# JCuda's libraries ask for cuBLAS and cuSPARSE symbols whose version is the library's name.
VERSIONED = -Wl,--default-symver

all: $(addprefix $(OUT)/,libcuda.so.1 libcublas.so.12 libcusparse.so.12 libnccl.so.2 13/libcublas.so.13)

$(OUT)/libcuda.so.1: context.c memory.c streams.c hazards.c copies.c launches.c report.c \
		$(OUT)/float32.o $(OUT)/float64.o $(HEADERS)
	$(LINK)

$(OUT)/libcublas.so.12: cublas.c $(OUT)/libcuda.so.1
	$(LINK) $(VERSIONED)

# A machine with CUDA 13 alone, in which only cuBLAS has another name.
$(OUT)/13/libcublas.so.13: cublas.c $(OUT)/libcuda.so.1
	@mkdir -p $(@D)
	ln -sf ../libcuda.so.1 ../libcusparse.so.12 ../libnccl.so.2 $(@D)
	$(LINK) $(VERSIONED)

$(OUT)/libcusparse.so.12: cusparse.c $(OUT)/libcuda.so.1
	$(LINK) $(VERSIONED)

$(OUT)/libnccl.so.2: meeting.c collectives.c $(OUT)/libcuda.so.1
	$(LINK)

$(OUT)/float32.o: REAL = float
$(OUT)/float64.o: REAL = double
$(OUT)/float%.o: arithmetic.c arithmetic.h Makefile
	@mkdir -p $(OUT)
	$(CC) $(FLAGS) -DREAL=$(REAL) -DNAME=FLOAT$* -c $< -o $@

.PHONY: all
