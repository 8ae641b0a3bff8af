use std::ffi::{CStr, CString};
use std::os::raw::c_char;

#[no_mangle]
pub unsafe extern "C" fn greet(name: *const c_char) -> *mut c_char {
    let name = CStr::from_ptr(name).to_string_lossy();
    CString::new(format!("Hello, {name}!")).unwrap().into_raw()
}

#[no_mangle]
pub unsafe extern "C" fn greeting_free(greeting: *mut c_char) {
    drop(CString::from_raw(greeting));
}
