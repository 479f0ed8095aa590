<resources>
  <bool name="two_pane">true</bool>
</resources>
