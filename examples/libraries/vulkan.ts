// Makes a Vulkan instance and device, and maps memory, on a software driver.
// packages: libvulkan-dev mesa-vulkan-drivers
// bindgen: vulkan/vulkan.h --pkg-config vulkan
import { deepStrictEqual as eq, match, ok } from "node:assert";
import { c, ref } from "@holdfast/ffi";
import * as V from "./bindings.ts";

using lib = V.open();
const s = lib.symbols;
const instance = V.VkInstance.holder();
eq(
  s.vkCreateInstance(
    {
      sType: V.VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
      pApplicationInfo: {
        sType: V.VK_STRUCTURE_TYPE_APPLICATION_INFO,
        pApplicationName: "Hello",
        apiVersion: V.VK_MAKE_API_VERSION(0, 1, 2, 0),
      },
      enabledExtensionCount: 1,
      ppEnabledExtensionNames: [V.VK_EXT_DEBUG_UTILS_EXTENSION_NAME],
    },
    null,
    instance,
  ),
  V.VK_SUCCESS,
);

const messages: string[] = [];
using debug = V.PFN_vkDebugUtilsMessengerCallbackEXT.callback((
  _severity,
  _type,
  data,
) => (messages.push(data!.value.pMessage!), V.VK_FALSE));
const createMessenger = V.PFN_vkCreateDebugUtilsMessengerEXT.from(
  s.vkGetInstanceProcAddr(instance.value, "vkCreateDebugUtilsMessengerEXT")!,
);
const submit = V.PFN_vkSubmitDebugUtilsMessageEXT.from(
  s.vkGetInstanceProcAddr(instance.value, "vkSubmitDebugUtilsMessageEXT")!,
);
const messenger = V.VkDebugUtilsMessengerEXT.holder();
createMessenger(
  instance.value,
  {
    sType: V.VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
    messageSeverity: V.VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
    messageType: V.VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
    pfnUserCallback: debug,
  },
  null,
  messenger,
);
submit(
  instance.value,
  V.VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
  V.VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
  {
    sType: V.VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
    pMessage: "hi",
  },
);
eq(messages, ["hi"]);

const count = c.uint32.holder();
s.vkEnumeratePhysicalDevices(instance.value, count, null);
const gpus = c.array(V.VkPhysicalDevice, count.value).create();
s.vkEnumeratePhysicalDevices(instance.value, count, gpus);
const driver = V.VkPhysicalDeviceDriverProperties.create({
  sType: V.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
});
const props = V.VkPhysicalDeviceProperties2.create({
  sType: V.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
  pNext: ref(driver),
});
s.vkGetPhysicalDeviceProperties2(gpus[0], ref(props));
match(props.properties.deviceName, /llvmpipe/);
eq(driver.driverName, "llvmpipe");

const device = V.VkDevice.holder(),
  buffer = V.VkBuffer.holder(),
  memory = V.VkDeviceMemory.holder();
eq(
  s.vkCreateDevice(
    gpus[0],
    {
      sType: V.VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      queueCreateInfoCount: 1,
      pQueueCreateInfos: [{
        sType: V.VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        queueCount: 1,
        pQueuePriorities: [1],
      }],
    },
    null,
    device,
  ),
  V.VK_SUCCESS,
);
s.vkCreateBuffer(
  device.value,
  {
    sType: V.VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
    size: 64,
    usage: V.VK_BUFFER_USAGE_TRANSFER_DST_BIT,
  },
  null,
  buffer,
);
const needs = V.VkMemoryRequirements.create(), mapped = c.pointer.holder();
s.vkGetBufferMemoryRequirements(device.value, buffer.value, ref(needs));
s.vkAllocateMemory(
  device.value,
  {
    sType: V.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
    allocationSize: needs.size,
  },
  null,
  memory,
);
eq(
  s.vkMapMemory(device.value, memory.value, 0, V.VK_WHOLE_SIZE, 0, mapped),
  V.VK_SUCCESS,
);
mapped.value!.bytes(64).fill(7);
ok(buffer.value !== V.VK_NULL_HANDLE);
s.vkDestroyBuffer(device.value, buffer.value, null);
s.vkFreeMemory(device.value, memory.value, null);
s.vkDestroyDevice(device.value, null);
