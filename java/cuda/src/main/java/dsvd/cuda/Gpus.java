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
    record Usable(int count, Toolkit toolkit) implements Gpus {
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
        return NativeLibrary.find("libcuda.so.1")
                .map(driver -> askDriver(driver, severalRanks))
                .orElseGet(() -> new Missing(
                        "there is no NVIDIA driver (libcuda.so.1)",
                        "Install it, or give the container the GPUs (apptainer --nv, docker --gpus all).",
                        hasDeviceFile()));
    }

    private static Gpus findLibraries(int count, int driverVersion, boolean severalRanks) {
        Toolkit toolkit;
        try {
            toolkit = Toolkit.find();
        } catch (IOException e) {
            return new Missing(
                    "neither CUDA 12 nor CUDA 13 can be loaded (" + e.getMessage() + ")",
                    "Put cuBLAS and cuSPARSE on LD_LIBRARY_PATH, or install them with pip install 'dsvd[gpu]'.",
                    true);
        }
        if (driverVersion < 1000 * toolkit.major) {
            return new Missing(
                    "the libraries are of " + toolkit + ", which the NVIDIA driver does not support",
                    "Install driver 580 or later, or the libraries of CUDA 12: pip install 'dsvd[gpu]'.",
                    true);
        }
        if (severalRanks && NativeLibrary.find(Nccl.LIBRARY).isEmpty()) {
            return new Missing(
                    Nccl.LIBRARY + ", which joins the ranks, cannot be loaded", "Put NCCL 2 on LD_LIBRARY_PATH.", true);
        }
        return new Usable(count, toolkit);
    }

    /** Whether the kernel's driver is there, as it is in a container that was not given the driver's libraries. */
    private static boolean hasDeviceFile() {
        return Files.exists(Path.of("/dev/nvidiactl"));
    }

    private static Gpus askDriver(SymbolLookup driver, boolean severalRanks) {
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
        return findLibraries(ask(driver, "cuDeviceGetCount"), version, severalRanks);
    }

    private static int ask(SymbolLookup driver, String function) {
        NativeFunction query = NativeFunction.of(driver, function);
        return NativeFunction.intFrom(answer -> Status.driver((int) query.call(answer), function));
    }
}
