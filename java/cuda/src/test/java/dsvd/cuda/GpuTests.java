package dsvd.cuda;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ExtendWith;

/** Marks a class whose tests run on {@link TestGpus}. */
@Retention(RetentionPolicy.RUNTIME)
@Tag("gpu")
@ExtendWith(TestGpus.class)
@interface GpuTests {}
