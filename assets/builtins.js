// Dash's polyfill replaces these with slow scripts even in new browsers, and Plotly calls them
// thousands of times a figure. The page loads this file twice: before the polyfill, and after it.
if (window.msdashRestoreBuiltins) window.msdashRestoreBuiltins();
else {
  const [{ parseFloat, parseInt }, { trim }] = [window, String.prototype];
  window.msdashRestoreBuiltins = () => {
    Object.assign(window, { parseFloat, parseInt });
    String.prototype.trim = trim;
  };
}
