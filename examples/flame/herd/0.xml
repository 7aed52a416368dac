<states>
  <itno>0</itno>
  <environment><grass>14</grass></environment>
  <xagent><name>Ranger</name><to_release>1500</to_release><counts>{}</counts></xagent>
  <xagent><name>Grazer</name><x>0</x><y>0</y><energy>3</energy><meals>{{0, 1.5}}</meals></xagent>
  <xagent><name>Grazer</name><x>100</x><y>100</y><energy>3</energy></xagent>
</states>
