package dsvd.cuda;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import java.io.IOException;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Files;
import java.nio.file.Path;
import jcuda.driver.CUresult;

/** The GPUs that this process can use. Finding out loads none of JCuda's native code, and is quick where there are none. */
public sealed interface Gpus {
    /** Everything that a run needs is there. */
    record Usable(int count) implements Gpus {
        /** The GPU of a rank. A launcher that binds GPUs to ranks shows each rank only its own. */
        public int ordinalFor(int localRank) {
            return localRank % count;
        }
    }

    /**
     * No GPU can be used.
     *
     * @param reason what is missing, as a clause
     * @param cure what to do about it, as a sentence
     * @param installed whether this process would have a GPU but for that
     */
    record Missing(String reason, String cure, boolean installed) implements Gpus {}

    /** Looks for the driver, a device and the libraries; for NCCL too if {@code severalRanks}. */
    static Gpus find(boolean severalRanks) {
        if (!System.getProperty("os.name").equals("Linux")
                || !System.getProperty("os.arch").equals("amd64")) {
            return new Missing("dsvd supports GPUs only on Linux x86-64", "Run it on such a machine.", false);
        }
        Gpus gpus = NativeLibrary.find("libcuda.so.1")
                .map(Gpus::askDriver)
                .orElseGet(() -> new Missing(
                        "there is no NVIDIA driver (libcuda.so.1)",
                        "Install it, or give the container the GPUs (apptainer --nv, docker --gpus all).",
                        hasDeviceFile()));
        if (gpus instanceof Missing) {
            return gpus;
        }
        try {
            var _ = NativeLibrary.open("libcublas.so.12");
            var _ = NativeLibrary.open("libcusparse.so.12");
        } catch (IOException e) {
            String newer = NativeLibrary.find("libcublas.so.13").isPresent()
                    ? " Those of CUDA 13, which are there, do not serve, but its driver does."
                    : "";
            return new Missing(
                    "CUDA 12 cannot be loaded (" + e.getMessage() + ")",
                    "Put the libraries of CUDA 12 on LD_LIBRARY_PATH: from a module, or from the PyPI packages nvidia-cublas-cu12,"
                            + " nvidia-cusparse-cu12 and nvidia-nvjitlink-cu12." + newer,
                    true);
        }
        if (severalRanks && NativeLibrary.find(Nccl.LIBRARY).isEmpty()) {
            return new Missing(
                    Nccl.LIBRARY + ", which joins the ranks, cannot be loaded", "Put NCCL 2 on LD_LIBRARY_PATH.", true);
        }
        return gpus;
    }

    /** Whether the kernel's driver is there, as it is in a container that was not given the driver's libraries. */
    private static boolean hasDeviceFile() {
        return Files.exists(Path.of("/dev/nvidiactl"));
    }

    private static Gpus askDriver(SymbolLookup driver) {
        int status = (int) NativeFunction.of(driver, "cuInit").call(0);
        if (status == CUresult.CUDA_ERROR_NO_DEVICE) {
            String visible = System.getenv("CUDA_VISIBLE_DEVICES");
            return new Missing(
                    "the driver shows no GPU"
                            + (visible == null ? "" : " (CUDA_VISIBLE_DEVICES is \"" + visible + "\")"),
                    "Check nvidia-smi, and that the job asked for a GPU.",
                    false);
        }
        if (status != CUresult.CUDA_SUCCESS) {
            return new Missing(
                    "the NVIDIA driver does not start (" + CUresult.stringFor(status) + ")",
                    "Check nvidia-smi.",
                    hasDeviceFile());
        }
        int version = ask(driver, "cuDriverGetVersion");
        if (version < 12_000) {
            return new Missing(
                    "the NVIDIA driver supports CUDA " + version / 1000 + "." + version % 1000 / 10 + ", not 12",
                    "Install driver 525 or later.",
                    true);
        }
        return new Usable(ask(driver, "cuDeviceGetCount"));
    }

    private static int ask(SymbolLookup driver, String function) {
        NativeFunction query = NativeFunction.of(driver, function);
        return NativeFunction.intFrom(answer -> Status.driver((int) query.call(answer), function));
    }
}
