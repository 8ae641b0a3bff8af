// Builds and runs an OpenCL kernel on the processor.
// packages: ocl-icd-opencl-dev pocl-opencl-icd
// bindgen: CL/cl.h --pkg-config OpenCL -- -DCL_TARGET_OPENCL_VERSION=300
import { deepStrictEqual as eq, match } from "node:assert";
import { c } from "@holdfast/ffi";
import * as CL from "./bindings.ts";

using lib = CL.open();
const s = lib.symbols;
const platform = CL.cl_platform_id.holder(),
  device = CL.cl_device_id.holder(),
  err = CL.cl_int.holder();
eq(s.clGetPlatformIDs(1, platform, null), CL.CL_SUCCESS);
eq(
  s.clGetDeviceIDs(
    platform.value,
    CL.CL_DEVICE_TYPE_CPU | CL.CL_DEVICE_TYPE_GPU,
    1,
    device,
    null,
  ),
  CL.CL_SUCCESS,
);
const name = c.chars(128).holder();
s.clGetPlatformInfo(platform.value, CL.CL_PLATFORM_NAME, 128, name, null);
eq(name.value, "Portable Computing Language");
using context = s.clCreateContext(
  [CL.CL_CONTEXT_PLATFORM, platform.value!.address, 0],
  1,
  device,
  null,
  null,
  err,
)!.autoRelease(s.clReleaseContext);
using queue = s.clCreateCommandQueueWithProperties(
  context,
  device.value,
  null,
  err,
)!.autoRelease(s.clReleaseCommandQueue);

using broken = s.clCreateProgramWithSource(
  context,
  1,
  ["kernel void f() { oops; }"],
  null,
  err,
)!.autoRelease(s.clReleaseProgram);
eq(
  s.clBuildProgram(broken, 1, device, null, null, null),
  CL.CL_BUILD_PROGRAM_FAILURE,
);
const log = c.chars(4096).holder();
s.clGetProgramBuildInfo(
  broken,
  device.value,
  CL.CL_PROGRAM_BUILD_LOG,
  4096,
  log,
  null,
);
match(log.value, /oops/);

const source =
  "kernel void scale(global float *x, float4 k) { int i = get_global_id(0); x[i] = x[i] * k.x + k.w; }";
using program = s.clCreateProgramWithSource(context, 1, [source], null, err)!
  .autoRelease(s.clReleaseProgram);
eq(s.clBuildProgram(program, 1, device, "", null, null), CL.CL_SUCCESS);
using kernel = s.clCreateKernel(program, "scale", err)!.autoRelease(
  s.clReleaseKernel,
);
const data = Float32Array.of(1, 2, 3, 4);
using memory = s.clCreateBuffer(
  context,
  CL.CL_MEM_READ_WRITE | CL.CL_MEM_COPY_HOST_PTR,
  data.byteLength,
  data,
  err,
)!.autoRelease(s.clReleaseMemObject);
eq(
  s.clSetKernelArg(kernel, 0, CL.cl_mem.size, CL.cl_mem.holder(memory)),
  CL.CL_SUCCESS,
);
eq(
  s.clSetKernelArg(
    kernel,
    1,
    CL.cl_float4.size,
    CL.cl_float4.holder({ s: [10, 0, 0, 1] }),
  ),
  CL.CL_SUCCESS,
);
const event = CL.cl_event.holder();
eq(
  s.clEnqueueNDRangeKernel(
    queue,
    kernel,
    1,
    null,
    [data.length],
    null,
    0,
    null,
    event,
  ),
  CL.CL_SUCCESS,
);
const done = Promise.withResolvers<number>();
using onDone = CL.symbols.clSetEventCallback.parameters[2].callback(
  (_event, status) => done.resolve(status),
  { threadSafe: true },
);
s.clSetEventCallback(event.value, CL.CL_COMPLETE, onDone, null);
s.clFlush(queue);
eq(await done.promise, CL.CL_COMPLETE);
s.clEnqueueReadBuffer(
  queue,
  memory,
  CL.CL_TRUE,
  0,
  data.byteLength,
  data,
  0,
  null,
  null,
);
eq([...data], [11, 21, 31, 41]);
s.clReleaseEvent(event.value);
